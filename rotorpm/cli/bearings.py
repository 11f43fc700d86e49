"""Commands on one bearing."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rotorpm
from rotorpm.cli.options import MACHINE_FAILS, BearingFile, Method, Settings, overrides_of, quantity, read_option
from rotorpm.errors import RotorpmError
from rotorpm.terminal import say, show_table

if TYPE_CHECKING:
    from rotorpm.studies.sizing import Candidate, Duty


def force(
    bearing: BearingFile,
    x: Annotated[str, quantity("--x", 'Sideways offset, such as "0.5 mm".')] = "0",
    y: Annotated[str, quantity("--y", "Upward offset.")] = "0",
    z: Annotated[str, quantity("--z", "Axial displacement.")] = "0",
    rx: Annotated[str, quantity("--rx", 'Tilt about x, such as "2 mrad".')] = "0",
    ry: Annotated[str, quantity("--ry", "Tilt about y.")] = "0",
    method: Method = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in SI.")] = False,
    settings: Settings = None,
) -> None:
    """Force, moment, energy and stiffness of a bearing at one pose."""
    import numpy as np

    from rotorpm.files.reading import quantities as q
    from rotorpm.magnets.forces import describe_method
    from rotorpm.magnets.methods import fem_error
    from rotorpm.report.numbers import written

    names = ("x", "y", "z", "rx", "ry")
    pose = [
        read_option(name, text, q.ANGLE if name[0] == "r" else q.TRAVEL)
        for name, text in zip(names, (x, y, z, rx, ry), strict=True)
    ]
    rings = rotorpm.load_bearing(bearing, set=overrides_of(settings, method))
    try:
        wrench, stiffness = rings.wrench(*pose), rings.stiffness(*pose)
    except RotorpmError as error:
        raise RotorpmError(f"{bearing}: {error}") from None
    estimate = {"force_error": fem_error(rings, pose[2])} if rings.method == "fem" else {}
    if as_json:
        values: dict[str, Any] = {
            "force": wrench.force,
            "moment": wrench.moment,
            "energy": wrench.energy,
            "stiffness": stiffness,
        }
        null = np.array(None)
        plain = {name: np.where(np.isnan(value), null, np.add(value, 0.0)).tolist() for name, value in values.items()}
        print(json.dumps(plain | estimate))
        return
    loads = [
        ("Force", *(written(value, "N") for value in wrench.force)),
        ("Moment", *(written(value, "N m") for value in wrench.moment)),
    ]
    show_table(("On the rotor", *"xyz"), [*loads, ("Energy", written(float(wrench.energy), "J"))], rings.name)
    cleaned = stiffness * (abs(stiffness) > 1e-12 * np.nanmax(abs(stiffness))) + 0.0
    show_table(
        ("Stiffness (SI)", *names),
        [
            (name, *(f"{value:.5g}".replace("nan", "–") for value in row))
            for name, row in zip(names, cleaned, strict=True)
        ],
    )
    if estimate:
        say(f"Estimated error of the force: {estimate['force_error']:.1g} N.")
    elif not rings.method:
        say(describe_method(rings))


def map_(
    bearing: BearingFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.nc", help="The netCDF file to write.")],
    settings: Settings = None,
) -> None:
    """Tabulate a bearing over its four coordinates, as netCDF."""
    from rotorpm.files.writing.replacing import check_map_target
    from rotorpm.maps.bearing_map import map_of
    from rotorpm.maps.ranges import STANDARD
    from rotorpm.report.numbers import written
    from rotorpm.storage import to_netcdf, write_atomically

    if output.suffix.lower() in (".yaml", ".yml"):
        raise RotorpmError(f"{output} is named like an input file, and will not be written over")
    check_map_target(output)
    rings = rotorpm.load_bearing(bearing, set=overrides_of(settings))
    table = map_of(rings, STANDARD).table
    write_atomically({output: to_netcdf(table)})
    nodes = [table[dim] for dim in ("axial", "radial", "tilt", "azimuth")]
    rows = [
        (str(axis.name), str(axis.size), *(written(float(end), axis.units) for end in axis[[0, -1]])) for axis in nodes
    ]
    show_table(("Dimension", "Nodes", "From", "To"), rows, rings.name)
    say(
        f"Look-ups are within {table.lookup_force_error:.1e} of the peak force and {table.lookup_stiffness_error:.1e} "
        "of the centred stiffness."
    )
    say(f"Map: {output}")


def size(
    thrust: Annotated[str, quantity("--thrust", 'The largest steady thrust, such as "100 kN".')],
    bore: Annotated[str, quantity("--bore", "The diameter that the magnets must leave free.")],
    gap: Annotated[str, quantity("--gap", "The radial air gap.")],
    travel: Annotated[str, quantity("--travel", "The most that the thrust may deflect the bearing.")],
    margin: Annotated[str, quantity("--margin", "The share of the peak force that the thrust leaves unused.")] = "30 %",
    material: Annotated[
        str, quantity("--material", 'A grade, or a remanence such as "1.25 T" for ideal magnets.')
    ] = "N40SH",
    temperature: Annotated[str, quantity("--temperature", "Of the magnets.")] = "20 degC",
    max_length: Annotated[
        str | None, quantity("--max-length", "Default: the bore, or 20 travels if that is more.")
    ] = None,
    max_diameter: Annotated[str, quantity("--max-diameter", "Of the outermost ring, or of its iron.")] = "7.9 m",
    back_iron: Annotated[
        str | None,
        typer.Option("--back-iron", metavar="STEEL", help="Back radial rings with this steel, such as 1008."),
    ] = None,
    count: Annotated[int, typer.Option(min=1, max=12, help="How many bearings.")] = 3,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where their files go.")] = Path(
        "sized"
    ),
) -> None:
    """Find a few bearings for a duty, lightest first, and write each as a file."""
    from rotorpm.files.reading import quantities as q
    from rotorpm.magnets.materials import Material, grade
    from rotorpm.magnets.steels import steel_name
    from rotorpm.studies import sizing

    lengths = {
        name: read_option(name, text, kind.above_zero)
        for name, text, kind in (("bore", bore, q.RING_SIZE), ("gap", gap, q.TRAVEL), ("travel", travel, q.TRAVEL))
    }
    duty = sizing.Duty(
        thrust=read_option("thrust", thrust, q.FORCE.above_zero),
        margin=read_option("margin", margin, q.Kind("a margin", "", "30 %", least=0, plausible=0.95)),
        max_length=read_option("max-length", max_length, q.LENGTH.above_zero)
        if max_length
        else max(lengths["bore"], 20 * lengths["travel"]),
        max_diameter=read_option("max-diameter", max_diameter, q.DIAMETER.above_zero),
        material=Material(read_option("material", material, q.REMANENCE))
        if material[:1].isdigit()
        else grade(material),
        temperature=read_option("temperature", temperature, q.TEMPERATURE),
        back_iron=None if back_iron is None else steel_name(back_iron),
        **lengths,
    )
    limits = _limits_in_force(duty, length_given=bool(max_length))
    if not (found := sizing.size(duty, count)):
        say(
            "No bearing within these limits carries that thrust. Allow more length, diameter, bore or "
            "travel, a smaller gap, or a grade of higher coercivity.",
            "red",
        )
        say(limits)
        raise typer.Exit(MACHINE_FAILS)
    header, *rows = sizing.write(duty, found, output)
    show_table(header, rows)
    say(limits)
    _tell_of_a_longer_one(duty, found)


def _limits_in_force(duty: "Duty", *, length_given: bool) -> str:
    from rotorpm.report.numbers import written
    from rotorpm.studies.sizing import MAX_RINGS

    return (
        f"Limits: --max-length {written(duty.max_length, 'm')}"
        f"{'' if length_given else ' (by default the bore, or 20 travels if that is more)'}; "
        f"--max-diameter {written(duty.max_diameter, 'm')}; {MAX_RINGS} rings in a stack."
    )


def _tell_of_a_longer_one(duty: "Duty", found: "list[Candidate]") -> None:
    from rotorpm.report.numbers import written
    from rotorpm.studies.sizing import lighter_if_longer

    if longer := lighter_if_longer(duty, found):
        length = longer.rings * longer.ring_length
        say(
            f"The limit on length decides: a bearing {written(length, 'm')} long may need only about "
            f"{duty.bearing(longer).magnet_mass:.3g} kg of magnets. That is an estimate; to prove it, add "
            f"--max-length {math.ceil(1e3 * length - 1e-6)}mm.",
            "yellow",
        )
