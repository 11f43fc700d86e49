"""The checked figures as rows of text, for the terminal and for the page."""

from collections.abc import Iterator

from rotorpm.validation.figure import ABOUT, CHECK, DISAGREEMENT, GROUPS, Figure

Row = tuple[str, ...]


def tables(figures: list[Figure]) -> Iterator[tuple[str, str, Row, list[Row]]]:
    """For each group: its title, what it is, a header and the rows."""
    for group in GROUPS:
        case, theirs = ("Case", "Reference") if group == CHECK else ("Source", "Published")
        header = (case, "Figure", theirs, "Ours", "Difference", "Band", "Within")
        yield group, ABOUT[group], header, [_row(figure) for figure in figures if figure.group == group]


def tally(figures: list[Figure]) -> tuple[Row, list[Row]]:
    """A header, and a count for each group. They have no sum, since a cross-check is not worth a measurement."""
    rows: list[Row] = []
    for group in GROUPS:
        held = [figure.holds for figure in figures if figure.group == group]
        within = f"{sum(held)}, of a second method" if group == DISAGREEMENT else str(sum(held))
        rows.append((group, str(len(held)), within))
    return ("Kind of evidence", "Figures", "Within their bands"), rows


def reasons(figures: list[Figure]) -> list[str]:
    return [f"- {reason}" for reason in dict.fromkeys(figure.reason for figure in figures if figure.reason)]


def _row(figure: Figure) -> Row:
    percent = round(100 * (figure.ours / figure.published - 1), 2) + 0  # without the sign of -0.0
    return (
        figure.source,
        figure.name,
        _quantity(figure.published, figure.units),
        _quantity(figure.ours, figure.units),
        f"{percent:+.2f} %",
        _band(figure),
        "yes" if figure.holds else "NO",
    )


def _band(figure: Figure) -> str:
    widths = [(figure.band, f"{100 * figure.band:.2g} %"), (figure.slack, _quantity(figure.slack, figure.units))]
    band = " + ".join(text for width, text in widths if width) or "exact"
    return band if figure.expected is None else f"{band} about {_quantity(figure.expected, figure.units)}"


def _quantity(value: float, units: str) -> str:
    return f"{value:,.0f} {units}" if abs(value) >= 1e4 else f"{value:.5g} {units}".strip()
