"""Find the table among a sheet's cells: its rows, and what is only a title, a note or a total."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pyarrow as pa

from mse.core import limits
from mse.core.arrays import Flags, Ints
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.core.notes import Note, caution, detail
from mse.core.words import plain
from mse.tables.amount_cells import plain_amounts
from mse.tables.blocks import continued_blocks, stacked
from mse.tables.body import Body, body_of, joined
from mse.tables.data_rows import check_widths, data_rows, rows_kept
from mse.tables.delimited import TextRows
from mse.tables.form import LineLeftOut, NumberedRow
from mse.tables.header import SAMPLE_ROWS, find_header, months_across, periods_across
from mse.tables.header_rows import Merge, cell_at, is_row_of_units, joined_header
from mse.tables.new_year import start_year
from mse.tables.numbers import looks_like_number
from mse.tables.other_tables import columns_beside, notes_on_table_above, other_rows
from mse.tables.roles import is_role, meaning_of


@dataclass(frozen=True)
class Layout:
    """A table's columns of text by header, each row's line in the file, and what was set aside to find them."""

    cells: dict[str, pa.Array]
    lines: Ints
    header_line: int
    lines_left_out: tuple[LineLeftOut, ...]
    notes: tuple[Note, ...] = ()
    heading: str = ""
    """What stands over all the years or months that run across, such as ``Landings (t)``."""
    titles: tuple[str, ...] = ()
    """The lines above the header."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The headers that gained their cells' unit, by the file's own."""
    footnotes: tuple[str, ...] = ()
    """The first lines below the last row of data."""


def lay_out(
    rows: Iterable[NumberedRow],
    name: str,
    hints: Collection[str],
    *,
    header_line: int | None = None,
    split_at_spaces: bool = False,
    merges: Collection[Merge] = (),
    chosen: Mapping[str, str] | None = None,
) -> Layout:
    """The table among a file's rows.

    Its header is looked for, with ``hints``, unless ``header_line`` is given. ``chosen`` holds the headers that the
    user gave a role, by role.
    """
    rest = iter(rows)
    start = list(islice(rest, SAMPLE_ROWS + max(header_line or 0, 0)))
    header_row = _header_row(start, name, hints, header_line)
    fix = tr("Keep only the columns that are needed.")
    limits.require_within(name, tr("columns"), len(start[header_row][1]), limits.COLUMNS, fix)
    is_given = header_line is not None
    header = joined_header(start, header_row, merges, look_above=not is_given)
    header_line = header.rows[0][0]
    above = [(line, row) for line, row in start if line < header_line and any(row)]
    below = [(line, row) for line, row in start if line > header.rows[-1][0]]
    row_names = [""] * _has_row_names([row for row in below if any(row[1])], len(header.names))
    headers = row_names + header.names
    limits.require_within(name, tr("columns"), len(headers), limits.COLUMNS, fix)

    bulk = rest.bulk(len(headers)) if isinstance(rest, TextRows) else []
    body = joined(body_of(below, len(headers), name), *bulk, body_of(rest, len(headers), name))
    role_given = {
        plain(each): meaning_of(role).role
        for role, given in (chosen or {}).items()
        for each in (given, *given.split("+"))
    }
    # Where spaces part the cells, nothing says which block a short row's cells belong to.
    may_stack = not (split_at_spaces and (body.widths[:-1] != len(headers)).any())
    names_a_block = any("[column " in given for given in (chosen or {}).values())
    notes = []
    if may_stack and not names_a_block and (blocks := continued_blocks(headers, body, above)):
        body = _filled_merges(body, [meaning_of(each).role for each in headers], merges)
        headers, body, note = stacked(headers, body, blocks)
        merges, notes = (), [note]
    beside, notes_beside = columns_beside(headers, body, role_given)
    names = _column_names(["" if index in beside else each for index, each in enumerate(headers)])
    roles = [role_given.get(plain(each)) or meaning_of(each).role for each in names]
    body = _filled_merges(body, roles, merges)
    places = [index for index, each in enumerate(names) if each]
    if not places:
        raise _no_header(name)

    own = Body([body.columns[index] for index in places], *body[1:])
    header_rows = [[cell_at(row_names + row, index) for index in places] for _, row in header.rows]
    set_aside, notes_below = other_rows(
        own, header_rows, above, hints, None if is_given else header_line, name
    )
    role_of = dict(zip(names, roles, strict=True))
    cells, renamed, notes_on_cells = plain_amounts({names[at]: body.columns[at] for at in places}, role_of)
    role_of |= {new: role_of[old] for old, new in renamed.items()}
    notes += [*notes_beside, *notes_on_cells]
    is_data, left_out, notes_on_totals = data_rows(cells, role_of, body.lines, set_aside)
    run_on = check_widths(body, is_data, name, split_at_spaces)
    if not is_data.any():
        message = tr("there are no rows of data under the header on line {line}. Add some.", line=header_line)
        raise InputError(f"{name}: {message}")

    notes += [] if is_given else notes_on_table_above(above, header_line)
    notes += [*notes_below, *notes_on_totals, *_notes_on_unnamed(body, names, roles, is_data)]
    if len(run_on):
        sentence = translatable("Text beyond the last column was not read, first on line {line}.")
        notes.append(detail("table_text_beyond", sentence, line=int(body.lines[run_on[0]])))
    left_out += [
        LineLeftOut(line, detail("table_line_above_header", "above the header")) for line, _ in above
    ]
    left_out += [LineLeftOut(line, _part_of_header(row)) for line, row in header.rows[1:]]
    return Layout(
        cells=rows_kept(cells, is_data),
        lines=body.lines[is_data],
        header_line=header_line,
        lines_left_out=tuple(sorted(left_out, key=lambda each: each.line)),
        notes=tuple(notes),
        heading=header.heading,
        renamed=renamed,
        titles=tuple(" ".join(row).strip() for _, row in above),
        footnotes=_footnotes(body, is_data),
    )


def _footnotes(body: Body, is_data: Flags) -> tuple[str, ...]:
    end = len(is_data) - int(np.argmax(is_data[::-1]))
    rows = zip(*(column[end : end + SAMPLE_ROWS].to_pylist() for column in body.columns), strict=True)
    return tuple(text for row in rows if (text := ", ".join(filter(None, row))))


def _header_row(start: list[NumberedRow], name: str, hints: Collection[str], header_line: int | None) -> int:
    lines = [line for line, _ in start]
    if header_line is not None and header_line in lines:
        return lines.index(header_line)
    if header_line is None and (header := find_header([row for _, row in start], hints)):
        return header.row
    raise _no_header(name)


def _no_header(name: str) -> InputError:
    message = tr("no header was found. Put a name above each column, or give its line with --header-row.")
    return InputError(f"{name}: {message}")


def _part_of_header(row: list[str]) -> Note:
    if is_row_of_units(row):
        return detail("table_line_of_units", "units, which were added to the headers")
    return detail("table_line_of_header", "more of the header, which was joined to the line above")


def _has_row_names(rows: list[NumberedRow], width: int) -> bool:
    """R numbers its rows in a first column that has no header."""
    return bool(rows) and all(
        len(row) == width + 1 and row[-1].strip() and row[0] == str(number)
        for number, (_, row) in enumerate(rows, 1)
    )


def _column_names(headers: list[str]) -> list[str]:
    """Repeated headers are told apart. Before months or years that run across, a column needs no header."""
    names = [
        f"{header} [column {number}]" if header and headers.count(header) > 1 else header
        for number, header in enumerate(headers, 1)
    ]
    across = [names.index(month) for month in months_across(names)] or periods_across(names)
    across = across or [place for place, name in enumerate(names) if start_year(name)]
    if across and min(across) > 0 and not names[min(across) - 1]:
        names[min(across) - 1] = f"[column {min(across)}]"
    return names


def _filled_merges(body: Body, roles: list[str], merges: Collection[Merge]) -> Body:
    """A name or a time that is merged down a column holds for each of its rows. An amount is counted once."""
    columns = list(body.columns)
    source: dict[int, Ints] = {}
    for merge in merges:
        first, last = np.searchsorted(body.lines, [merge.first_line, merge.last_line + 1])
        index = merge.first_column
        if last - first < 2 or index >= len(columns) or body.lines[first] != merge.first_line:
            continue
        is_amount = roles[index].startswith(("catch", "effort")) or not is_role(roles[index])
        if not (is_amount and looks_like_number(columns[index][first].as_py())):
            if index not in source:
                source[index] = np.arange(len(body.lines))
            source[index][first:last] = first
    for index, rows in source.items():
        columns[index] = columns[index].take(rows)
    return body._replace(columns=columns)


def _notes_on_unnamed(body: Body, names: list[str], roles: list[str], is_data: Flags) -> Iterator[Note]:
    """Numbers with no header, after a catch, may be another fleet's under one merged cell."""
    rows = np.flatnonzero(is_data)[:SAMPLE_ROWS]
    for index in range(1, len(names)):
        if names[index] or not names[index - 1]:
            continue
        if 2 * sum(map(looks_like_number, body.columns[index].take(rows).to_pylist())) > len(rows):
            note = caution if roles[index - 1].startswith("catch") else detail
            yield note(
                "table_column_without_header",
                translatable(
                    "The column after {header} holds numbers but has no header, so it was not used."
                ),
                header=names[index - 1],
            )
