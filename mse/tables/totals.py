"""Find a table's rows of totals and means. A label only raises the question, and the numbers answer it."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core.arrays import Flags, Ints
from mse.core.notes import Note, caution, detail
from mse.core.threads import in_parallel
from mse.core.words import month_named
from mse.tables.body import are_empty, may_hold, threads_for_rows
from mse.tables.numbers import MISSING, as_flags, is_missing, looks_like_number
from mse.tables.sums import Amounts, Groups, Span, groups_by, spans_round

_TOTAL = "(sub|sous)?(total(s|es|e)?|totaux|totais)"
_SUM = "sommes?|sum|suma|soma|cumul|ensemble|all|overall|tous|toutes|todos|todas|المجموع"
_MEAN = "moyennes?|moy|means?|average|avg|m[eé]dias?|promedios?"
_ANY_LABEL = f"(?i)tota|{_SUM}|{_MEAN}"
_LABEL = rf"(?i)\b{_TOTAL}\b|^({_SUM}|{_MEAN})($|[^\pL])|[^\pL]({_MEAN})$"
_MEAN_LABEL = re.compile(rf"(?i)\b({_MEAN})\b")
_BARE_TOTAL = re.compile(rf"(?i)(grand |sub.|sous.)?{_TOTAL}( g[eé]n[eé]ral| geral)?\W*")
_LIKE_A_DATE = re.compile(r"\d{1,4}[-/.]\w{1,9}[-/.]\d{2,4}\b|(19|20)\d\d-W?\d\d$")
_SPAN_OF_YEARS = re.compile(r"(\d{4}) ?[-–/] ?(\d{4})")
_FINEST_FIRST = ("date", "day", "week", "month", "year", "season")
_SAMPLE = 2000
_MOST_LABELS = 20
_MOST_RUNS = 60


class _Label(NamedTuple):
    """The rows that have one label in one column."""

    header: str
    text: str
    rows: Ints

    @property
    def is_mean(self) -> bool:
        return names_a_mean(self.text)


def names_a_mean(label: str) -> bool:
    """Such a label is never that of a sum: a middle grade may weigh as much as the others together."""
    return bool(_MEAN_LABEL.search(label))


def find_totals(
    cells: Mapping[str, pa.Array], roles: Mapping[str, str], lines: Ints
) -> tuple[Flags, list[Note]]:
    """Which rows are totals, subtotals or means, and notes on those in doubt. ``roles`` is by header."""
    search = _Search(cells, roles, lines)
    labels = list(_labels(cells, len(lines)))
    for label in labels:
        search.is_part[label.rows] = False
    unlabelled = search.rows_without_a_name()
    search.is_part[unlabelled] = False
    # A grade called "Moyenne" is a part of the day's total, so it is settled first.
    labels.sort(key=lambda label: not label.is_mean)
    undated = [search.settle_dated(label) for label in labels]
    search.settle_blank_names()
    search.settle_unlabelled(unlabelled)
    for label in undated:
        search.settle_undated(label)
    return search.is_total, list({note.code: note for note in reversed(search.notes)}.values())


class _Search:
    """The rows that are known to be parts and to be totals, so far. The rest are still in question."""

    def __init__(self, cells: Mapping[str, pa.Array], roles: Mapping[str, str], lines: Ints) -> None:
        self.cells = cells
        self.roles = roles
        self.lines = lines
        self.is_part = np.ones(len(lines), bool)
        self.is_total = np.zeros(len(lines), bool)
        self.notes: list[Note] = []
        samples = {header: _sample(column) for header, column in cells.items()}
        self.times = [header for role in _FINEST_FIRST for header in cells if roles[header] == role]
        self.times = self.times or [
            header for header in cells if _mostly(_LIKE_A_DATE.match, samples[header])
        ]
        others = [header for header in cells if header not in self.times and samples[header]]
        numeric = [header for header in others if _mostly(looks_like_number, samples[header])]
        self.names = [header for header in others if header not in numeric]
        catches = [header for header in numeric if roles[header].startswith("catch")]
        efforts = [header for header in numeric if roles[header] == "effort"]
        # Beside a total catch, a rate is a mean and an effort may be repeated, so the catch alone is the judge.
        self.amounts = Amounts(
            {each: cells[each] for each in catches or numeric}, all_must_agree=bool(catches)
        )
        self.all_amounts = self.amounts
        if catches and efforts:
            self.all_amounts = Amounts({each: cells[each] for each in catches + efforts}, all_must_agree=True)
        self.lacks_time = self._blank(self.times[0]) if self.times else np.ones(len(lines), bool)

    def rows_without_a_name(self) -> Ints:
        """Those with no label, no time and no name of their own, such as a vessel's."""
        rows = np.flatnonzero(self.lacks_time & self.is_part)
        if not self.times:
            return rows[self._blank(self.names[-1])[rows]] if self.names else rows[-1:]
        last = len(self.lines) - 1
        if (
            last
            and self.is_part[last]
            and _is_no_time(*(self._text(self.times[0], row) for row in (last, 0)))
        ):
            rows = np.append(rows, last)
        for header in self.names:
            own = self.cells[header].take(rows)
            above = self.cells[header].take(np.maximum(rows - 1, 0))
            rows = rows[is_missing(own) | as_flags(pc.equal(own, above))]
        return rows

    def settle_dated(self, label: _Label) -> _Label:
        """Settle a label's rows that have a time, by whether most of them add up. The others are returned."""
        dated = self._have_time(label)
        rows = label.rows[dated]
        if not len(rows):
            return label
        fewest = 2 if label.is_mean else 1
        scopes = self._groups(label.header, rows)
        same_time = scopes[-1].of_row
        has_parts = np.bincount(same_time, self.is_part)[same_time[rows]] >= fewest
        adds_up = np.zeros(len(rows), bool)
        for scope in scopes:
            adds_up |= self.amounts.add_up(rows, self.is_part, scope, mean=label.is_mean, fewest=fewest)
        if label.is_mean:
            # The middle one of three grades may well be their mean, but a mean is written below its parts.
            after = np.minimum(rows + 1, len(self.lines) - 1)
            adds_up &= ~(self.is_part[after] & (same_time[after] == same_time[rows]))
        else:
            for span in spans_round(rows, self.is_part, 1):
                adds_up |= self.amounts.add_up(rows, self.is_part, span, fewest=2)
        tested = adds_up | (has_parts & self.amounts.have_numbers(rows))
        if 2 * adds_up.sum() <= tested.sum() or not adds_up.any():
            if tested.any() and _BARE_TOTAL.fullmatch(label.text):
                self.notes.append(self._kept(label, rows[tested & ~adds_up][0]))
            self.is_part[label.rows if tested.any() else rows] = True
            return label._replace(rows=label.rows[~self.is_part[label.rows]])
        if len(wrong := rows[tested & ~adds_up]):
            self.notes.append(self._discrepancy(label, wrong, scopes))
        if label.is_mean:
            self.notes.append(_means_left_out(label))
        # Where a period has nothing but its total, that is its only record.
        is_total = adds_up | has_parts
        self.is_total[rows[is_total]] = True
        self.is_part[rows[~is_total]] = True
        return label._replace(rows=label.rows[~dated])

    def settle_unlabelled(self, rows: Ints) -> None:
        """A row with neither label nor time is a total only if it adds up closely."""
        if not len(rows):
            return
        fewest = 2 if self.times or self.names else 3
        adds_up = np.zeros(len(rows), bool)
        since_the_last = Span(np.append(0, rows[:-1]), rows)
        for span in (since_the_last, *spans_round(rows, self.is_part, 0)):
            adds_up |= self.all_amounts.add_up(rows, self.is_part, span, fewest=fewest, labelled=False)
        self.is_part[rows[~adds_up]] = True
        last = rows[-1:]
        if not self.is_part[last[0] + 1 :].any():
            self.is_part[last] = False
            whole = Span(np.zeros(1, int), last)
            for mean in (False, True) if self.times else (False,):
                adds_up[-1:] |= self.all_amounts.add_up(
                    last, self.is_part, whole, mean=mean, fewest=3, labelled=False
                )
            self.is_part[last] = ~adds_up[-1]
        self.is_total[rows[adds_up]] = True

    def settle_blank_names(self) -> None:
        """Under the ports of each year, a row with the year but no port is a total if nearly all such rows add up."""
        for header in self.names if self.times else ():
            rows = np.flatnonzero(self._blank(header) & self.is_part & ~self.lacks_time)
            if not 2 <= len(rows) <= len(self.lines) / 3:
                continue
            if len(self.lines) > _SAMPLE:
                head = {each: column[:_SAMPLE] for each, column in self.cells.items()}
                if not find_totals(head, self.roles, self.lines[:_SAMPLE])[0].any():
                    return
            is_part = self.is_part.copy()
            is_part[rows] = False
            for scope in self._groups(header, rows):
                adds_up = self.amounts.add_up(rows, is_part, scope, fewest=2, labelled=False)
                if adds_up.mean() >= 0.75:
                    self.is_total[rows[adds_up]] = True
                    self.is_part[rows[adds_up]] = False
                    break

    def settle_undated(self, label: _Label) -> None:
        """With no time, such a row could not be used anyway. If it does not add up, rows may be missing."""
        rows = label.rows
        if not len(rows):
            return
        groups = self._groups(label.header, rows)
        wrong = self.amounts.have_numbers(rows)
        scopes: list[Span | Groups] = [*groups, *spans_round(rows, self.is_part, _MOST_RUNS)]
        for scope in scopes:
            if wrong.any():
                wrong &= ~self.amounts.add_up(rows, self.is_part, scope)
                wrong &= ~self.amounts.add_up(rows, self.is_part, scope, mean=True, fewest=2)
        if not self.times and 2 * wrong.sum() > len(rows) and not _BARE_TOTAL.fullmatch(label.text):
            # Without a column of time, a port called Media is a row like any other.
            self.is_part[rows] = True
            if len(rows) == 1 and label.header == next(iter(self.cells)):
                self.notes.append(self._kept(label, rows[0]))
            return
        self.is_total[rows] = True
        if wrong.any():
            self.notes.append(self._discrepancy(label, rows[wrong], groups))

    def _blank(self, header: str) -> Flags:
        return are_empty(self.cells[header])

    def _text(self, header: str, row: int) -> str:
        return self.cells[header][row].as_py()

    def _have_time(self, label: _Label) -> Flags:
        """Where a date is written once for several rows, a label that recurs has the date above it."""
        if not self.times or label.header in self.times:
            return np.zeros(len(label.rows), bool)
        written_once = self.lacks_time.mean() >= 0.5 and self.lacks_time[self.is_part].any()
        return ~self.lacks_time[label.rows] | (written_once and len(label.rows) > 1)

    def _groups(self, labelled: str, rows: Ints) -> list[Groups]:
        """Rows that share all that ``rows`` state of time and of names; and those that share the time."""
        stated = [
            header
            for header in (*self.times, *self.names)
            if header != labelled and not is_missing(self.cells[header].take(rows)).all()
        ]
        finest_is_stated = self.times and self.times[0] != labelled and not self.lacks_time[rows].all()
        written_once = self.times and self.times[0] != labelled and self.lacks_time.mean() >= 0.5
        times = [header for header in self.times if header in stated or finest_is_stated or written_once]
        keys = [_filled_down(self.cells[header]) for header in times]
        names = [self.cells[header] for header in self.names if header in stated]
        choices = [keys + names, keys] if names else [keys]
        return [groups_by(each, len(self.lines)) for each in choices]

    def _discrepancy(self, label: _Label, rows: Ints, groups: list[Groups]) -> Note:
        scopes: list[Span | Groups] = [*groups, *spans_round(rows[:1], self.is_part, 1)]
        header, stated, found = self.amounts.discrepancy(rows[0], self.is_part, scopes, mean=label.is_mean)
        return caution(
            "table_total_does_not_add_up",
            "Line {line}, {label!r}, was left out as a total or a mean, but it gives {stated:,.10g} for {header} "
            "where the rows give {found:,.10g}. Check that no row is missing or mistyped.",
            line=int(self.lines[rows[0]]),
            label=self._text(label.header, rows[0]),
            header=header,
            stated=stated,
            found=round(found, 4),
        )

    def _kept(self, label: _Label, row: int) -> Note:
        return caution(
            "table_total_kept",
            "{label!r} (line {line}) is not the sum or the mean of other rows, so it was read as data. "
            'If it is a total, leave it out with --where "{header}!={label}".',
            label=self._text(label.header, row),
            line=int(self.lines[row]),
            header=label.header,
        )


def _means_left_out(label: _Label) -> Note:
    return detail(
        "table_means_left_out",
        "The rows {label!r} are the means of the rows above them, and were left out.",
        label=label.text,
    )


def _labels(cells: Mapping[str, pa.Array], rows: int) -> Iterator[_Label]:
    """A row counts under the first of its labels. "Total 2001" and "Total 2002" are one label."""
    is_free = np.ones(rows, bool)
    has_label = in_parallel(
        lambda column: may_hold(column, _ANY_LABEL), cells.values(), threads_for_rows(rows)
    )
    for header, column in compress(cells.items(), has_label):
        distinct = pc.unique(column)
        texts: dict[str, list[str]] = {}
        for text in distinct.filter(pc.match_substring_regex(distinct, _LABEL)).to_pylist():
            texts.setdefault(re.sub(r"[\d/-]*\d", "", text).strip().capitalize(), []).append(text)
        if len(texts) > _MOST_LABELS:
            every = [text for each in texts.values() for text in each]
            texts = {
                "Mean": [text for text in every if _MEAN_LABEL.search(text)],
                "Sum": [text for text in every if not _MEAN_LABEL.search(text)],
            }
        for label, spellings in texts.items():
            found = np.flatnonzero(as_flags(pc.is_in(column, pa.array(spellings, pa.string()))) & is_free)
            is_free[found] = False
            if len(found):
                yield _Label(header, label, found)


def _sample(column: pa.Array) -> list[str]:
    return [cell for cell in column[:200].to_pylist() if cell.lower() not in MISSING]


def _mostly(test: Callable[[str], object], cells: list[str]) -> bool:
    return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def _is_no_time(cell: str, usual: str) -> bool:
    """Whether it is a span of years, or a word where the ``usual`` time starts with a digit."""
    if cell and not cell[0].isdigit():
        return usual[:1].isdigit() and not month_named(cell)
    found = _SPAN_OF_YEARS.fullmatch(cell)
    return found is not None and int(found[2]) - int(found[1]) > 1


def _filled_down(column: pa.Array) -> pa.Array:
    return pc.fill_null(pc.fill_null_forward(pc.if_else(pc.equal(column, ""), None, column)), "")
