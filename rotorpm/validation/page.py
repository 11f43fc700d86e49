"""The checked figures as the manual's page."""

from pathlib import Path

from rotorpm.errors import RotorpmError
from rotorpm.storage import write_atomically
from rotorpm.validation.figure import Figure
from rotorpm.validation.rows import Row, reasons, tables, tally

_HEAD = """# Validation

`rotorpm validate` recomputes every figure on this page, and `rotorpm validate --write docs` writes the page. Each
figure has a *band*, the difference that it is allowed, and the command exits with 3 if one has left its band.

The kinds of evidence are counted apart, because only a measurement shows that the model matches the world. The others
show that it is solved rightly. All the measurements are of small magnets: none is of a bearing of a ship's size, or of
the vibration of a machine.
"""
_PICTURE = """![Ours against the papers](validation.svg)

The papers are listed in [theory](theory.md#sources). The pages on steel, sectors, eddy currents, alignment and torsion
end with further cross-checks, which the tests make.
"""


def check_page_target(folder: Path) -> None:
    """The page and its picture may replace earlier ones, and no other files."""
    page = folder / "validation.md"
    if page.is_file() and b"`rotorpm validate" in page.read_bytes()[:100]:
        return
    for path in (page, folder / "validation.svg"):
        if path.exists():
            raise RotorpmError(f"{path} exists, and is not rotorpm's; choose another folder, or move that file")


def write_page(figures: list[Figure], folder: Path) -> None:
    from rotorpm.validation import plots  # matplotlib is slow to load

    blocks = [_HEAD, _markdown(*tally(figures)), _PICTURE]
    for title, about, header, rows in tables(figures):
        blocks += [f"## {title}\n", f"{about}\n", _markdown(header, rows)]
        if why := reasons([figure for figure in figures if figure.group == title]):
            blocks.append("\n".join(why) + "\n")
    page = "\n".join(blocks)
    write_atomically({folder / "validation.md": page.encode(), folder / "validation.svg": plots.as_svg().encode()})


def _markdown(header: Row, rows: list[Row]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ("---",) * len(header), *rows))
