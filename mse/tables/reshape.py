"""Turn a table with its months or years across the columns into one with a full row for each period."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core.arrays import Ints
from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.core.notes import Note, caution, detail
from mse.core.words import month_named, plain
from mse.tables.header import is_year, months_across
from mse.tables.layout import Layout
from mse.tables.new_year import are_spans, opening_in_order, span_start, start_year
from mse.tables.numbers import as_flags, is_missing, looks_like_number
from mse.tables.roles import LABEL_ROLES, is_role, is_unit, meaning_of
from mse.tables.time_texts import whole_dates

_FEWEST_ACROSS = 3
_SAMPLE = 20
_TIME_ROLES = ("year", "season", "month", "week", "day", "date")
_NOT_A_CATCH = re.compile(
    r"(?i)\b(per|par|por|rates?|values?|valeurs?|valor|prices?|euros?|eur|usd|gbp|mad|dirhams?|dollars?|pesos)\b"
    r"|[^\W\d]/[^\W\d]|[€£$]"
)
"""In a title, what shows a catch rate or money."""


class _Across(NamedTuple):
    """The columns that are periods."""

    role: str
    """``month``, ``year`` or ``date``."""
    periods: dict[str, str]
    """The cell that each header becomes."""


def one_row_a_period(layout: Layout) -> Layout:
    """Months, years or dates across the columns as a column of their own. Any other layout is unchanged.

    Down the rows may run years or months, labels such as the species, and quantities such as catch and effort.
    """
    across = _across(layout.cells)
    if across is None:
        return layout
    others = {header: cells for header, cells in layout.cells.items() if header not in across.periods}
    leading = list(takewhile(lambda header: header in others, layout.cells))
    names = {
        header: name
        for header, cells in others.items()
        if (name := _label_name(header, cells, across, leading=leading))
    }
    if list(names.values()).count("year") > 1:
        names = {
            header: name
            for header, name in names.items()
            if name != "year" or meaning_of(header).role == "year"
        }
    if len(set(names.values())) < len(names):
        return layout
    labels = {name: _filled_down(others[header]) for header, name in names.items()}
    notes = [
        _note_on_stacking(
            across.role, set(labels), unused=[header for header in others if header not in names]
        )
    ]
    quantity = next((name for name, cells in labels.items() if _names_quantities(cells)), None)
    if quantity is None:
        header = _quantity_in([layout.heading, *layout.titles, *names])
        rows_of = {header: pa.array(np.arange(len(layout.lines)))}
        first_rows: Ints = np.arange(len(layout.lines))
        if header != "index":
            notes.append(detail("table_title_quantity", "From its title, it holds {header}.", header=header))
    else:
        first_rows, rows_of = _rows_by_quantity(labels.pop(quantity), list(labels.values()))

    # Rows of the new table go through each old row's periods in turn, unless months run down the old rows.
    row, column = np.divmod(np.arange(len(first_rows) * len(across.periods)), len(across.periods))
    if "month" in labels:
        column, row = np.divmod(np.arange(len(row)), len(first_rows))
    cells = {name: each.take(first_rows[row]) for name, each in labels.items()}
    cells[across.role] = pa.array(list(across.periods.values())).take(column)
    if (
        across.role == "month"
        and "year" not in cells
        and (year := _year_in([layout.heading, *layout.titles]))
    ):
        cells["year"] = pa.repeat(year, len(row))
        notes.append(detail("table_title_year", "From its title, the year is {year}.", year=year))
    cells = {name: cells[name] for name in sorted(cells, key=lambda name: name != "year")}
    values = pa.concat_arrays([layout.cells[header] for header in across.periods])
    for header, rows in rows_of.items():
        cells[header] = values.take(pc.add(rows.take(row), column * len(layout.lines))).fill_null("")
    is_season = any(meaning_of(header).role == "season" for header in names)
    notes += _run_on_over_new_year(cells, is_season=is_season)
    return replace(layout, cells=cells, lines=layout.lines[first_rows[row]], notes=(*layout.notes, *notes))


def _across(cells: dict[str, pa.Array]) -> _Across | None:
    """Beside a column of catch or effort, months and years are the names of surveys or of other things."""
    headers = list(cells)
    roles = {meaning_of(header).role for header in headers if not _is_corner(header, cells[header])}
    is_long = any(_is_quantity(role) for role in roles)
    named = {header: month for header in headers if (month := month_named(header))}
    few = named if len(set(named.values())) == len(named) >= _FEWEST_ACROSS and not is_long else {}
    if months := months_across(headers) or few:
        return _Across("month", {header: str(month) for header, month in months.items()})
    years = {header: header if span_start(header) else header[:4] for header in headers if start_year(header)}
    digits = [header for header in headers if re.search(r"\d\d", header) and not looks_like_number(header)]
    if len(digits) >= _FEWEST_ACROSS and not is_long and not are_spans(digits) and whole_dates(digits, None):
        return (
            None
            if roles.intersection(_TIME_ROLES)
            else _Across("date", {header: header for header in digits})
        )
    if len(years) > 1 and "year" not in roles and ("month" in roles or not is_long):
        return _Across("year", years)
    return None


def _is_corner(header: str, cells: pa.Array) -> bool:
    """Whether a header such as ``Year`` names what runs across, and stands over the names of quantities."""
    return meaning_of(header).role in _TIME_ROLES and _names_quantities(cells[:_SAMPLE])


def _is_quantity(role: str) -> bool:
    return is_role(role) and role not in (*_TIME_ROLES, *LABEL_ROLES, "sex")


def _distinct(cells: pa.Array) -> list[str]:
    texts = cells.unique()
    return texts.filter(~is_missing(texts)).to_pylist()


def _label_name(header: str, cells: pa.Array, across: _Across, *, leading: list[str]) -> str | None:
    """The header that a column of the rows' labels gets. None for any other column, such as a total."""
    role, texts = meaning_of(header).role, _distinct(cells)
    if not texts:
        return None
    if across.role == "month" and role not in LABEL_ROLES:
        holds_years = all(start_year(text) or (text.isdigit() and len(leading) == 1) for text in texts)
        if role == "year" or (
            holds_years and (role == "season" or (header in leading and not is_role(role)))
        ):
            return "year"
    if across.role == "year" and (role == "month" or all(map(month_named, texts))):
        return "month"
    is_label = (
        header in leading or role in (*_TIME_ROLES, *LABEL_ROLES) or not any(map(looks_like_number, texts))
    )
    return header if is_label else None


def _filled_down(cells: pa.Array) -> pa.Array:
    return pc.fill_null_forward(pc.if_else(as_flags(pc.equal(cells, "")), None, cells)).fill_null("")


def _names_quantities(cells: pa.Array) -> bool:
    return any(_is_quantity(meaning_of(text).role) for text in _distinct(cells))


def _rows_by_quantity(quantities: pa.Array, labels: list[pa.Array]) -> tuple[Ints, dict[str, pa.Array]]:
    """The first row of each set of labels, and for each quantity the row that gives it in each set."""
    sets: dict[tuple[object, ...], dict[str, int]] = {}
    for row, (quantity, *label) in enumerate(
        zip(*(each.to_pylist() for each in (quantities, *labels)), strict=True)
    ):
        # A quantity that comes again starts a further set, so that no row is lost.
        while quantity in sets.get(tuple(label), {}):
            label.append(None)
        sets.setdefault(tuple(label), {})[quantity] = row
    first_rows = np.array([min(rows.values()) for rows in sets.values()])
    return first_rows, {
        quantity: pa.array([rows.get(quantity) for rows in sets.values()], pa.int64())
        for quantity in _distinct(quantities)
    }


def _quantity_in(titles: Sequence[str]) -> str:
    """A header for the values: the catch, if the titles speak of that and of no other quantity, or else ``index``."""
    text = " ".join(titles)
    roles = {word: role for word in plain(text).split("_") if _is_quantity(role := meaning_of(word).role)}
    if set(roles.values()) != {"catch"} or _NOT_A_CATCH.search(text):
        return "index"
    # The title's own word tells the language of its unit.
    name = next(iter(roles))
    for title in titles:
        bracketed = re.findall(r"[(\[]([^)\]]*)[)\]]", title)
        worded = re.findall(r"(?i)(?:\b(?:in|en|em)\s|[,:])(?=([^,;.(]*))", title)
        for unit in (*bracketed, *worded, title):
            if is_unit(unit):
                return f"{name} ({unit.strip()})"
    # Whatever else stands in brackets may be a unit too, such as boxes, and is judged as a header's would be.
    bracketed = re.findall(r"[(\[]([^)\]\d]+)[)\]]", text)
    return f"{name} ({bracketed[0].strip()})" if bracketed else name


def _year_in(titles: Sequence[str]) -> str | None:
    """The one year or season that the titles name."""
    found = set(re.findall(r"(?<![\d/.-])\d{4}(?:[-/–]\d{2,4})?(?![\d/-])", " ".join(titles)))
    return year if len(found) == 1 and start_year(year := found.pop()) else None


def _run_on_over_new_year(cells: dict[str, pa.Array], *, is_season: bool) -> list[Note]:
    """Move months that follow December into the next year. Labels such as 2018/19 are left to ``time_columns``."""
    if not {"year", "month"} <= cells.keys() or not all(map(is_year, cells["year"].unique().to_pylist())):
        return []
    months = np.array(
        [month_named(text) or (int(text) if text.isdecimal() else 0) for text in cells["month"].to_pylist()]
    )
    if not np.isin(months, np.arange(1, 13)).all() or (opening := opening_in_order(months, 12)) is None:
        return []
    years = cells["year"].cast(pa.int64()).to_numpy() + (months < opening)
    cells.setdefault("season", cells["year"])
    cells["year"] = pa.array(years).cast(pa.string())
    first, last = (tr(MONTH_NAMES[month - 1]) for month in (months.min(), months[months < opening].max()))
    if is_season:
        return [
            detail(
                "table_wide_season",
                "{first} to {last} belong to the year after the season's label.",
                first=first,
                last=last,
            )
        ]
    return [
        caution(
            "table_wide_over_new_year",
            "The months pass New Year, so {first} to {last} were put in the year after their label. "
            "If the years are calendar years, put January first.",
            first=first,
            last=last,
        )
    ]


def _note_on_stacking(role: str, down: set[str], unused: list[str]) -> Note:
    if {role, *down} == {"year", "month"}:
        if not unused:
            return detail("table_year_by_month", "It is a year × month layout.")
        return detail(
            "table_year_by_month_in_part",
            "It is a year × month layout. These columns are not used: {headers:listed}.",
            headers=unused,
        )
    across = {"month": tr("months"), "year": tr("years"), "date": tr("dates")}[role]
    if unused:
        return detail(
            "table_time_across_in_part",
            "It has {periods} across the columns. These columns are not used: {headers:listed}.",
            periods=across,
            headers=unused,
        )
    return detail("table_time_across", "It has {periods} across the columns.", periods=across)
