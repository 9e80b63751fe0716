"""A series that goes on in further blocks alongside, under the same headers, as on a printed page."""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from mse.core.arrays import Flags, Ints
from mse.core.notes import Note, detail
from mse.core.words import month_named, plain
from mse.tables.body import Body, are_empty, joined
from mse.tables.form import NumberedRow
from mse.tables.header import is_time


def continued_blocks(headers: list[str], body: Body, above: Sequence[NumberedRow]) -> list[range]:
    """Each block's columns. There are none if blocks share a time or differ in title: those may be other stocks."""
    names = [plain(header) for header in headers]
    starts = [index for index, name in enumerate(names) if name and name == next(filter(None, names))]
    if len(starts) < 2:
        return []
    width = len(np.trim_zeros([bool(name) for name in names[starts[0] : starts[1]]], "b"))
    blocks = [range(start, start + width) for start in starts]
    own = names[starts[0] : starts[0] + width]
    times = [place for place, name in enumerate(own) if name and is_time(headers[starts[0] + place])]
    if not 0 < len(times) < width or any(names[block.start : block.stop] != own for block in blocks):
        return []
    outside = set(range(len(names))).difference(*blocks)
    if any(names[index] or not are_empty(body.columns[index]).all() for index in outside):
        return []
    for _, row in above:
        titles = [plain(" ".join(row[start:end])) for start, end in pairwise([*starts, len(row)])]
        if any(titles[1:]) and len(set(titles)) > 1:
            return []
    periods = [
        set(filter(_is_period, zip(*(body.columns[block[at]].to_pylist() for at in times), strict=True)))
        for block in blocks
    ]
    is_continued = all(periods) and all(one.isdisjoint(other) for one, other in combinations(periods, 2))
    stand_apart = blocks[0].stop < blocks[1].start
    return blocks if is_continued and (not stand_apart or _years_follow(periods)) else []


def stacked(headers: list[str], body: Body, blocks: list[range]) -> tuple[list[str], Body, Note]:
    """One block below another, and then what stood under each: totals, notes or another table."""
    own = headers[blocks[0].start : blocks[0].stop]
    times = [place for place, header in enumerate(own) if is_time(header)]
    is_filled = _filled(body, range(len(headers)))
    gaps = np.flatnonzero(is_filled[:-1] & ~is_filled[1:]) + 1
    end = int(gaps[0]) if len(gaps) else len(is_filled)
    heads, tails = [], []
    for block in blocks:
        cells = zip(*(body.columns[block[at]][:end].to_pylist() for at in times), strict=True)
        length = max((row + 1 for row, each in enumerate(cells) if _is_period(each)), default=0)
        heads.append(_part(body, block, np.arange(length), is_last=block is blocks[-1]))
        tails.append(_part(body, block, np.arange(length, len(is_filled)), is_last=block is blocks[-1]))
    note = detail(
        "table_blocks_stacked",
        "The columns {headers:listed} stand {count} times side by side, for different periods, and were read as "
        "one series.",
        headers=[header for header in own if header],
        count=len(blocks),
    )
    return own, joined(*heads, *tails), note


def _years_follow(periods: list[set[tuple[str, ...]]]) -> bool:
    """An empty column may part two tables, so each block must start in the last one's last year, or the next."""
    years = [
        [int(year) for cells in block for year in re.findall(r"\b(?:19|20)\d\d\b", " ".join(cells))]
        for block in periods
    ]
    return all(years) and all(min(later) - max(earlier) in (0, 1) for earlier, later in pairwise(years))


def _is_period(cells: tuple[str, ...]) -> bool:
    return any(cell[:1].isdigit() or cell[-1:].isdigit() or month_named(cell) for cell in cells) and not any(
        ":" in cell or "total" in cell.lower() for cell in cells
    )


def _filled(body: Body, columns: range) -> Flags:
    return ~np.all([are_empty(body.columns[index]) for index in columns], axis=0)


def _part(body: Body, block: range, rows: Ints, *, is_last: bool) -> Body:
    """Cells beyond the header's end stay with the last block, so that a row that slipped is still refused."""
    beyond = np.maximum(body.widths[rows] - len(body.columns), 0) * is_last
    return Body(
        [body.columns[index].take(rows) for index in block],
        body.lines[rows],
        len(block) + beyond,
        body.numbers_beyond[rows] * is_last,
    )
