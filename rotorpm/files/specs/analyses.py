"""The analyses of a scenario. Each model's fields are the arguments of that analysis."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field, PrivateAttr

from rotorpm.analyses import table
from rotorpm.analyses.shared.grids import Grid
from rotorpm.analyses.shared.results import Analysis
from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.bearings import Method
from rotorpm.files.specs.loads import Axis, HighestOrder
from rotorpm.files.specs.measurements import AnyQuantity, Data, Measured
from rotorpm.files.specs.openings import OpeningSpec
from rotorpm.files.specs.schema import (
    ByKey,
    Included,
    Key,
    Of,
    Place,
    Spec,
    Spread,
    Text,
    Values,
    Whole,
    by_type,
    listed,
)
from rotorpm.files.specs.underwater import Levels, LimitSpec, PathSpec, entry_of, transfers_of
from rotorpm.machine.description import Machine
from rotorpm.machine.parts import Point
from rotorpm.verdict.criteria import Criterion

Frequencies = Annotated[Spread, Values(q.FREQUENCY.above_zero, 400, "log")]
Speeds = Annotated[Spread, Values(q.SHAFT_SPEED.not_negative, 31, most=5000)]
Baselines = Annotated[dict[str, Any], Field(min_length=1, max_length=7)]
Count = Annotated[int, Whole(1, 500)]
Orders = Annotated[list[Annotated[float, Of(q.NUMBER.above_zero)]], Field(min_length=1, max_length=50)]


class AnalysisSpec(Spec):
    type: Any

    @property
    def analysis(self) -> Analysis:
        return table.ANALYSES[self.type]

    def arguments(self) -> dict[str, Any]:
        given = {
            key: value
            for key, value in self
            if key not in ("type", "link", "bearing", "method", "baseline", "baselines") and value is not None
        }
        return {
            key: Grid(value.array, value.is_range) if isinstance(value, Spread) else value
            for key, value in given.items()
        }

    def check(self, machine: Machine | None, document: Document) -> None:
        """Refuse what can be seen to be wrong without solving."""

    def read_tables(self, machines: list[Machine], document: Document) -> None:
        """`machines` are the scenario's own and its baselines."""

    def criteria(self) -> list[Criterion]:
        """The limits among its keys, unless the scenario states a criterion of that name."""
        return []


class ComparingSpec(AnalysisSpec):
    baseline: Included | None = None
    """One other machine to compare with, under the same loads. Default: none."""
    baselines: Baselines | None = None
    """Several other machines, by name, in place of `baseline`. Default: none."""
    speeds: Speeds | None = None
    """The shaft speeds over which the levels are also given and judged. Default: the scenario's speed alone."""


class BearingAnalysisSpec(AnalysisSpec):
    """Of the model's bearing, of the one in `link`, or of another `bearing` altogether."""

    link: Text | None = None
    """The magnetic link whose bearing is meant. Default: the model's only bearing."""
    bearing: Included | None = None
    """Another bearing altogether, in place of the model's. Default: none."""
    method: Method | None = None
    """The force method for this analysis. Default: the bearing's own."""


class CapacitySpec(BearingAnalysisSpec):
    """How much thrust the bearing holds. It gives the force, stiffness and energy across the stable well, the peak
    force each way, the escape energy, the largest sudden load survived and the mass; and with a coercivity, the
    demagnetization and the peak force that it leaves."""

    type: Literal["capacity"]
    points: Annotated[int, Whole(5, 100_000)] = 401
    """The number of points on the curves."""


class OneDofSpec(BearingAnalysisSpec):
    """Muscia's model of one mass on the bearing alone: the axial frequency and the radial growth rate at each
    position."""

    type: Literal["one_dof"]
    mass: Annotated[float, Of(q.MASS.above_zero)]
    """The moving mass."""
    eccentricities: Annotated[Spread, Values(q.TRAVEL.not_negative, 6, most=200)] = Spread(values=[0.0])
    """The sideways offsets of the rotor, along y."""
    gaps: Annotated[Spread, Values(q.TRAVEL.above_zero, 21, most=500)] | None = None
    """The axial air gaps between rings that face each other, in place of `deflections`. Default: none."""
    deflections: Annotated[Spread, Values(q.TRAVEL, 21, most=500)] | None = None
    """The axial displacements of the rotor. Default: `0`."""

    def check(self, machine: Machine | None, document: Document) -> None:
        self.one_of("gaps", "deflections", required=False)


Offsets = Annotated[Spread, Values(q.TRAVEL, 41)]
Tilts = Annotated[Spread, Values(q.ANGLE, 21)]


class ForceCurveSpec(BearingAnalysisSpec):
    """The force, moment and stiffness on the rotor against its pose, in the stator's axes and about the rotor's origin.
    At most two of the five coordinates may vary."""

    type: Literal["force"]
    x: Offsets | None = None
    """The rotor's displacement along x. Default: `0`."""
    y: Offsets | None = None
    """The rotor's displacement along y. Default: `0`."""
    z: Offsets | None = None
    """The rotor's displacement along z. Default: `0`."""
    rx: Tilts | None = None
    """The rotor's tilt about x, through its origin. Default: `0`."""
    ry: Tilts | None = None
    """The rotor's tilt about y, through its origin. Default: `0`."""
    methods: Annotated[list[Literal["default", "coulomb", "fem", "maxwell", "circuit"]], Field(min_length=1)] | None = (
        None
    )
    """Several force methods to compare, in place of `method`. The results run along the dimension `solver`. Default:
    the bearing's own method."""
    timed: bool | None = None
    """Whether the results also hold the time that each method took. Default: `false`."""

    def check(self, machine: Machine | None, document: Document) -> None:
        self.one_of("method", "methods", required=False)


class FieldSpec(BearingAnalysisSpec):
    """The magnetic flux density on a grid of radii and places along the axis, with the rotor on the axis."""

    type: Literal["field"]
    r: Annotated[Spread, Values(q.LENGTH.not_negative, 60, most=500)]
    """The radii of the grid."""
    z: Annotated[Spread, Values(q.LENGTH, 80, most=500)]
    """The places of the grid along z, in the stator's axes."""
    deflection: Annotated[float, Of(q.TRAVEL)] = 0.0
    """The axial displacement of the rotor."""


class RippleOrdersSpec(BearingAnalysisSpec):
    """The amplitudes, zero to peak, of the forces and moments that the sectors make at each multiple of the shaft
    speed, with the rotor on the axis."""

    type: Literal["ripple"]
    deflection: Annotated[float, Of(q.TRAVEL)]
    """The axial displacement of the rotor, on which the ripple depends."""
    highest_order: HighestOrder | None = None
    """The highest shaft order to work out. Default: that by which the ripple has died away."""


class RetentionSpec(BearingAnalysisSpec):
    """The speed at which a bare ring of the rotor breaks, and the axial forces between neighbouring rings that the
    builder must clamp."""

    type: Literal["retention"]


class StaticSpec(AnalysisSpec):
    """The equilibrium under the steady loads at time 0: deflections, reactions, the air gap, the force on each seating,
    and the margin to pull-out."""

    type: Literal["static"]


class AlignmentSpec(AnalysisSpec):
    """The line in each of the scenario's `conditions`: its reactions, bending and air gap, the influence numbers, and
    the offsets, chocks and settings to install. It needs a spatial machine with shafts."""

    type: Literal["alignment"]
    open: OpeningSpec | None = None
    """The couplings to open, for their gap and sag. Default: none."""

    def arguments(self) -> dict[str, Any]:
        return {"opening": self.open.build()} if self.open else {}

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        if machine.motion != "spatial" or not machine.shafts:
            raise RotorpmError("an alignment needs a machine with `shafts`, in `motion: spatial`")
        if self.open:
            self.open.check(machine, document.at("open"))


class ModesSpec(AnalysisSpec):
    """The natural frequencies, damping and shapes about the equilibrium, at the scenario's speed. With a magnetic
    bearing it also gives the stability from no thrust to pull-out, and the least stiffness that the journals need."""

    type: Literal["modes"]
    count: Count | None = None
    """How many of the lowest modes are listed. One that grows is always listed. Default: all those of a machine of
    rigid bodies; with shafts or structures, 20 if it is spatial and otherwise 8."""
    thrusts: Annotated[Spread, Values(q.FORCE, 15, most=500)] | None = None
    """The mean thrusts at which the frequencies and the stability are also worked out. It needs a magnetic link.
    Default: from no thrust to pull-out."""

    def check(self, machine: Machine | None, document: Document) -> None:
        if self.thrusts and machine and not any(link.kind == "magnetic" for link in machine.links):
            raise document.at("thrusts").error("the machine has no magnetic link, so thrust does not change its modes")


class ForcedSpec(AnalysisSpec):
    force_on: Text
    """The body, disk, shaft or point of a structure on which the force acts."""
    at: Annotated[Point, Place()] | None = None
    """Where it acts, in the machine's axes. Default: the centre of that body or disk, or that point; a shaft needs
    it."""
    direction: Axis = "z"
    """The axis along which the force acts, and along which the response is read."""
    frequencies: Frequencies
    """The frequencies of the force. A range gains points at the resonances, and a list never does."""

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        with document.at("force_on").blamed():
            machine.locate("the force", self.force_on, self.at)
        if machine.motion == "axial" and self.direction != "z":
            raise document.at("direction").error("an axial machine moves along z only")


class FrequencyResponseSpec(ForcedSpec):
    """The linear response to a unit force or moment, about the equilibrium: the receptance, the transmissibility to the
    hull, and the torque in links and sections."""

    type: Literal["frequency_response"]
    force_on: Text = ""
    """The body, disk, shaft or point of a structure on which the unit force acts. Required, or else `moment_on`."""
    moment_on: Text | None = None
    """The part on which a unit moment about `direction` acts. The receptance is then an angle, and the transmissibility
    is the net moment on the hull. Required, or else `force_on`."""

    def arguments(self) -> dict[str, Any]:
        keys = super().arguments()
        turning = keys.pop("moment_on", None)
        return keys if turning is None else keys | {"force_on": turning, "direction": f"r{self.direction}"}

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        self.one_of("force_on", "moment_on")
        if self.moment_on is None:
            super().check(machine, document)
            return
        with document.at("moment_on").blamed():
            machine.locate("the moment", self.moment_on, self.at)
            if machine.motion == "axial":
                raise RotorpmError("an axial machine moves along z only")


_DISPLACEMENT = ByKey(
    Key("x y z", q.TRAVEL, "The displacement along that axis."),
    Key("rx ry rz", q.ANGLE, "The rotation about that axis."),
    default="z",
)
_VELOCITY = ByKey(
    Key("x y z", q.VELOCITY, "The velocity along that axis."),
    Key("rx ry rz", q.SHAFT_SPEED, "The angular velocity about that axis, beyond the shaft's own speed."),
    default="z",
)


class InitialSpec(Spec, title="Initial motion"):
    """How a part starts, as one rigid piece and relative to the equilibrium."""

    displacement: Annotated[dict[str, float], _DISPLACEMENT] = Field(default_factory=dict)
    """How far it is moved from the equilibrium at time 0."""
    velocity: Annotated[dict[str, float], _VELOCITY] = Field(default_factory=dict)
    """Its velocity at time 0."""


class TransientSpec(AnalysisSpec):
    """The nonlinear motion in time, from the equilibrium under the loads at time 0. It gives traces, spectra, the
    extremes between the samples, and whether the run ends in pull-out or contact."""

    type: Literal["transient"]
    duration: Annotated[float, Of(q.TIME.above_zero)]
    """How long the run lasts. It may be no longer than a measured history that it uses."""
    sample_rate: Annotated[float, Of(q.FREQUENCY.above_zero)] = 1000.0
    """How often the motion is stored. The solver chooses its own steps, so this changes neither the accuracy nor the
    extremes; but a load above half of it is aliased in the traces."""
    initial: dict[str, InitialSpec] = Field(default_factory=dict)
    """The displacement and the velocity with which a body or a shaft starts, by its name."""
    tolerance: Annotated[float, Of(q.Kind("a tolerance", "", "1e-8", least=1e-12, plausible=1e-3))] | None = None
    """The relative error that the solver allows in each step. Default: `1e-8`."""
    modes: Annotated[int, Whole(2, 2000)] | None = None
    """How many modes are kept, beside the static shapes of the loads and links. The `accuracy` check warns if another
    number gives another answer. Default: they are doubled, up to three times, until two runs agree to 0.5 %."""

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | {
            "initial": {part: (start.displacement, start.velocity) for part, start in self.initial.items()}
        }

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        parts = [part.name for part in machine.parts]
        for name in self.initial.keys() - set(parts):
            raise document.at("initial", name).error(unknown("body or shaft", name, parts))
        if self.duration * self.sample_rate < 4:
            raise RotorpmError("this duration and sample_rate store fewer than four samples")


class SweptSpec(AnalysisSpec):
    speeds: Speeds
    """The shaft speeds, of which there must be two or more."""

    def check(self, machine: Machine | None, document: Document) -> None:
        if len(self.speeds.array) < 2:
            raise document.at("speeds").error("give at least two speeds")


class CampbellSpec(SweptSpec):
    """The natural frequencies and damping of each mode against the shaft speed, the critical speeds at which an order
    meets one, and the separation at the running speed."""

    type: Literal["campbell"]
    count: Count | None = None
    """How many of the lowest modes are tracked, at least. Those that an order reaches, and those that grow, are tracked
    too. Default: `12`."""
    orders: Orders | None = None
    """The multiples of the scenario's speed that are drawn, and whose crossings are critical speeds. Default: the rate
    of each shaft, the blade rate and its double, and every order that a load has."""


class UnbalanceResponseSpec(AnalysisSpec):
    """The orbits, forces and air gap that the loads of `type: unbalance` give, against the shaft speed."""

    type: Literal["unbalance_response"]
    speeds: Annotated[Spread, Values(q.SHAFT_SPEED.not_negative, 101, most=5000)]
    """The shaft speeds. A range gains points at the critical speeds, and a list never does."""


class SpeedSweepSpec(SweptSpec):
    """Steady running at each speed, under all the loads: the thrust, deflection, margin to pull-out, frequencies and
    force on the hull. It ranks the resonances that the loads excite, and gives the speeds to avoid and those that a
    limit bars. The vibration is linear."""

    type: Literal["speed_sweep"]
    margin: Annotated[float, Of(q.Kind("a separation margin", "", "10 %", least=0, positive=True, plausible=0.5))] = 0.1
    """The separation, abs(load frequency / natural frequency - 1), within which a speed is to be avoided. It is also
    that of the `resonance` check, unless there is a criterion `separation`."""
    count: Count | None = None
    """How many of the lowest modes are tracked, at least. Those that a load reaches, and those that grow, are tracked
    too. Default: `6`."""
    orders: Orders | None = None
    """The multiples of the scenario's speed at which resonances are sought. Default: every order that a load has."""


class TorsionSpec(SweptSpec):
    """The alternating torque and shear stress of every section and link, by order and speed, against the machine's
    `torsion_limits`. It gives the torsional modes, the critical speeds and the barred speeds."""

    type: Literal["torsion"]
    speeds: Annotated[Spread, Values(q.SHAFT_SPEED.not_negative, 61, most=5000)]
    """The shaft speeds, two or more, from the lowest at which the engine runs. The peaks between those of a list are
    judged too."""
    count: Annotated[int, Whole(1, 50)] | None = None
    """How many torsional modes are listed, at least. Default: `4`."""

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        super().check(machine, document)
        if not any(map(machine.twists, machine.owners)):
            raise RotorpmError(
                "this machine does not twist: it needs `motion: spatial` or `motion: torsional`, and a part that spins"
            )


class IsolationSpec(ComparingSpec, ForcedSpec):
    """How much quieter this machine is than others, such as the same line on a thrust block. It gives the insertion
    loss, which is positive where this machine is the quieter, the transmissibility and the power flow; and the rms
    levels under the scenario's loads. It needs a `baseline` or `baselines`."""

    type: Literal["isolation"]
    baseline: Included | None = None
    """One other machine to compare with, under the same loads. Required, or else `baselines`."""
    baselines: Baselines | None = None
    """Several other machines, by name. Required, or else `baseline`."""
    force_on: Text = ""
    """The body, disk, shaft or point of a structure on which the unit force of the comparison acts. Default: where the
    thrust acts, or else the first load at a point."""
    frequencies: Frequencies = Spread(start=1.0, stop=200.0, points=400, spacing="log")

    def check(self, machine: Machine | None, document: Document) -> None:
        self.one_of("baseline", "baselines")
        if self.force_on:
            super().check(machine, document)


class UnderwaterNoiseSpec(ComparingSpec):
    """The source level in the water that the forces on the seatings give, and its margin to limit curves. It is the
    shaft line's share alone, without the propeller's own noise. All levels are rms."""

    type: Literal["underwater_noise"]
    transfer: Levels = None
    """Your hull's transfer function: the source level, in dB re 1 µPa at 1 m, that a force of 1 N on a seating gives.
    It holds for every seating and direction, is straight over log frequency between the rows, and is never
    extrapolated. Required."""
    paths: Annotated[list[PathSpec], Field(max_length=200), BeforeValidator(listed)] = Field(default_factory=list)
    """Other transfer functions, for particular links or directions."""
    limits: Annotated[list[LimitSpec], Field(max_length=12), BeforeValidator(listed)] = Field(default_factory=list)
    """The curves that the source level must stay below. They set the criterion `underwater_margin` to 0 dB, unless the
    scenario states another."""
    narrow_band: bool = True
    """Whether a limit per hertz holds for each tone. With `false`, it holds only for the mean over each one-third
    octave."""
    _read: dict[str, Any] = PrivateAttr(default_factory=dict)

    def check(self, machine: Machine | None, document: Document) -> None:
        self.one_of("baseline", "baselines", required=False)
        if self.transfer is None:
            raise RotorpmError(
                "give the `transfer` function of your hull, from the force on a seating to the source level; without "
                "one, nothing can be predicted"
            )
        if len({limit.name for limit in self.limits}) < len(self.limits):
            raise document.at("limits").error("two limits have the same name")

    def read_tables(self, machines: list[Machine], document: Document) -> None:
        self._read["transfers"] = transfers_of(self.transfer, self.paths, machines, document)
        self._read["limits"] = [limit.build(entry_of(document, "limits", i)) for i, limit in enumerate(self.limits)]

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        return {key: given[key] for key in given.keys() - {"transfer", "paths"}} | self._read

    def criteria(self) -> list[Criterion]:
        return [Criterion("underwater_margin", 0.0, False, "dB")] if self.limits else []


class RandomResponseSpec(AnalysisSpec):
    """The linear response to the loads of `type: broadband`: their spectra, and the rms values and levels, which hold
    the tones too."""

    type: Literal["random_response"]


class NonlinearResponseSpec(ForcedSpec):
    """The steady amplitude under one sine force, with the whole nonlinear force of the magnets and stops, swept up and
    down with its jumps. It cannot follow a rattle against a hard stop: it warns, and gives no amplitude there."""

    type: Literal["nonlinear_response"]
    amplitude: Annotated[float, Of(q.FORCE.above_zero)]
    """The amplitude of the force, zero to peak."""
    frequencies: Annotated[Spread, Values(replace(q.FREQUENCY, least=1e-6, positive=True), 120, most=5000)]
    """The frequencies of the force, two or more. A range gains points at the resonances, and a list never does."""

    def check(self, machine: Machine | None, document: Document) -> None:
        super().check(machine, document)
        if len(self.frequencies.array) < 2:
            raise document.at("frequencies").error("a sweep needs at least two frequencies")


class MeasurementSpec(AnalysisSpec):
    """Lays your data on a curve of another analysis, and gives the residual. The curve is interpolated by a spline, and
    is never extrapolated. A `fit` makes the residuals least."""

    type: Literal["measurement"]
    of: Text
    """The name of an analysis and a variable of its result, such as `force.force`, `modes.frequency`,
    `frequency_response.receptance` or `transient.deflection`."""
    select: dict[str, Text] = Field(default_factory=dict)
    """A label for each other dimension of that variable, such as `{link: mounts, axis: z}`, so that one is left."""
    data: Annotated[Any, Data()]
    """The measured values, and the places along the curve at which they were measured, in any units of the curve's
    kinds. For natural frequencies the place is the mode's number."""
    scale: Annotated[float, Of(q.NUMBER)] = 1.0
    """A factor on the computed curve, such as a sign or a sensor's gain."""
    shift: Annotated[str, AnyQuantity()] = "0"
    """What is added to the measured places, for the offset of their zero."""
    bias: Annotated[str, AnyQuantity()] = "0"
    """What is added to the computed curve after `scale`, for the offset of a sensor's zero."""
    errors: Literal["absolute", "relative"] = "absolute"
    """Whether the residual is the difference, or the difference over the measured value. Take `relative` for data whose
    scatter grows with their size."""
    _measured: Measured | None = PrivateAttr(None)

    def check_source(self, analyses: Mapping[str, AnalysisSpec], document: Document) -> None:
        sources = [name for name, spec in analyses.items() if not isinstance(spec, MeasurementSpec)]
        if self.of.rpartition(".")[0] not in sources:
            raise document.at("of").error(
                f"expected an analysis and one of its curves, as in force.force; the analyses are: {', '.join(sources)}"
            )

    def read_tables(self, machines: list[Machine], document: Document) -> None:
        self._measured = Measured(self.data, self.shift, self.bias, document)

    def arguments(self) -> dict[str, Any]:
        given = {"select": self.select, "scale": self.scale, "errors": self.errors}
        return given | {"of": self.of.rpartition(".")[::2], "read": self._measured}


def _specs(base: type[AnalysisSpec]) -> Iterator[tuple[str, type[AnalysisSpec]]]:
    for spec in base.__subclasses__():
        yield from ((kind, spec) for kind in get_args(spec.model_fields["type"].annotation))
        yield from _specs(spec)


_SPECS = dict(_specs(AnalysisSpec))
ANALYSES = {kind: _SPECS[kind] for kind in table.ANALYSES}
AnyAnalysis = by_type("analysis", ANALYSES)
