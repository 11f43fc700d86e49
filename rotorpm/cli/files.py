"""Commands that check and import files, or write them for people and other programs."""

import json
from pathlib import Path
from typing import Annotated

import typer

from rotorpm.cli.options import BAD_INPUT, Settings, overrides_of, quantity, read_option
from rotorpm.cli.tables import show_understood
from rotorpm.errors import RotorpmError
from rotorpm.startup import quick_imports
from rotorpm.terminal import say, show_table


def check(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Bearing, machine or scenario files.")],
    settings: Settings = None,
) -> None:
    """Read and validate files, and echo what was understood, with no solve."""
    with quick_imports():
        from rotorpm.runs.check import understood
        from rotorpm.studies.study import nominal_scenario

    failed = False
    for path in files:
        try:
            kind, lines, tables = understood(path, overrides_of(settings), nominal_scenario)
            show_table(("", ""), lines, f"{path}: a valid {kind}")
            for table in tables:
                show_understood(table)
        except RotorpmError as error:
            failed = True
            say(f"Error: {error}", "red", aside=True)
    raise typer.Exit(BAD_INPUT if failed else 0)


def examples(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write them.")]) -> None:
    """Write the shipped models/ and scenarios/ into a folder."""
    from rotorpm.files.writing.examples import write_examples

    say(f"Wrote {len(write_examples(folder))} files. Try: rotorpm run {folder / 'scenarios' / 'cruise.yaml'}")


def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A rotor that ROSS 2 or 3 saved, as TOML or JSON.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PATH", help="The machine file. Default: FILE's name with .yaml, here."),
    ] = None,
) -> None:
    """Turn a ROSS rotor into a machine file, and list what could not be carried over."""
    from rotorpm.files.writing.ross.machine import machine_file
    from rotorpm.storage import write_new

    text, remarks = machine_file(file)
    output = output or Path(f"{file.stem}.yaml")
    write_new({output: text.encode()})
    say("Not carried over as it was:" if remarks else "Everything was carried over.")
    for remark in remarks:
        say(f"- {remark}", "yellow")
    say(f"Written: {output}")


def export(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A bearing, machine or scenario file.")],
    to: Annotated[
        str,
        typer.Option("--to", metavar="KIND", help="ross, table or state-space. Default: ross for .toml, else table."),
    ] = "",
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help=".toml for ross; .csv or .mat for table; .mat or .npz for state-space.",
        ),
    ] = ...,  # type: ignore[assignment]
    thrust: Annotated[
        str | None, quantity("--thrust", "ross: the working point of a bearing file, by its thrust.")
    ] = None,
    z: Annotated[str | None, quantity("--z", "ross: or by its axial displacement.")] = None,
    node: Annotated[int, typer.Option(min=0, help="ross: the node of the element.")] = 0,
    link: Annotated[str | None, typer.Option(metavar="NAME", help="Which magnetic link, if there are several.")] = None,
    full: Annotated[bool, typer.Option("--full", help="table: all four dimensions, not the axial line alone.")] = False,
    settings: Settings = None,
) -> None:
    """Write a bearing or a linearised machine for another program."""
    from rotorpm.files.reading import quantities as q
    from rotorpm.files.writing.replacing import check_export_target
    from rotorpm.runs.export import Request, exported
    from rotorpm.storage import write_atomically

    check_export_target(output)
    point = read_option("thrust", thrust, q.FORCE) if thrust else None, read_option("z", z, q.TRAVEL) if z else None
    content, remark = exported(
        file, overrides_of(settings), Request(to, output.suffix.lower(), *point, node, link, full)
    )
    write_atomically({output: content})
    say(f"{remark}\nWritten: {output}")


def schema() -> None:
    """Print the JSON Schema of the YAML files, for completion in editors."""
    from rotorpm.files.specs.json_schema import json_schema

    print(json.dumps(json_schema(), indent=1))
