"""The analyses that need only a bearing."""

from typing import Annotated, Literal

from pydantic import Field

from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.bearings import Method
from rotorpm.files.specs.loads import HighestOrder
from rotorpm.files.specs.schema import Included, Text
from rotorpm.files.specs.values import Of, Spread, Values, Whole
from rotorpm.machine.description import Machine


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
