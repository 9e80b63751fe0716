"""The notes on how a table was used, and on each row, column and sheet that was not. Every job adds them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np

from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr, tr_n
from mse.core.notes import Note, Severity, caution, detail
from mse.core.wording import first_few
from mse.tables.fleets import agree, amounts_in
from mse.tables.idle_options import idle_option
from mse.tables.numbers import holds_numbers
from mse.tables.roles import CATCH_ROLES, LABEL_ROLES, TIME_ROLES, amount_like, is_index_role
from mse.tables.table import Table
from mse.tables.unit_columns import notes_on_captions
from mse.tables.vocabulary import FLEETS

_MOST_HEADERS_LISTED = 12
_SAME_RATE = 0.05
"""The spread of the log of an index over catch per effort, below which they are one series."""


def reading_notes(tables: Sequence[Table]) -> list[Note]:
    """What a reader must know of the tables of a job that is done. The first is the job's main table."""
    main = tables[0]
    notes = [note for table in tables for note in _notes(table)]
    if main.form.zero_is_missing and not any(is_index_role(role) for each in tables for role in _used(each)):
        notes.append(_of_file(main, idle_option("--zero-is-missing", tr("no index is read from it"))))
    return notes


def _of_file(table: Table, note: Note) -> Note:
    return Note(note.code, note.severity, f"{table.source}: {note.text}", note.values)


def _notes(table: Table) -> Iterator[Note]:
    # Looking into the unused columns must not count as using them.
    unused = [header for header in table.cells if header not in table.usage.headers]
    notes = list(table.usage.notes)
    unread_rows = list(_unread_rows(table))
    looked_at = table.unasked()
    yield from notes_on_captions(table)
    yield from _on_idle_roles(table)
    yield from _on_columns(looked_at, _used(table), unused)
    yield from notes
    yield from table.remarks.values()
    yield from _on_rivals(looked_at, _used(table))
    for note in table.layout_notes():
        yield _of_file(table, note)
    yield from _on_lines(table)
    yield from unread_rows


def _used(table: Table) -> dict[str, str]:
    """A header that was asked for, by its role."""
    return {table.meaning(header).role: header for header in table.cells if header in table.usage.headers}


def _on_idle_roles(table: Table) -> Iterator[Note]:
    for role, header in table.chosen.items():
        # A year beside a date, or a vessel in a model that sums over them, changes nothing whether or not it is read.
        if header not in table.usage.headers and role not in (*TIME_ROLES, *LABEL_ROLES):
            yield caution(
                "table_role_not_read",
                "{source}: --column {role}={header} had no effect, since this job reads no {role}. Check the role, "
                "or leave it out. The roles that it read are {roles:listed}.",
                source=table.source,
                role=role,
                header=header,
                roles=list(_used(table)),
            )


def _on_columns(table: Table, used: dict[str, str], unused: list[str]) -> Iterator[Note]:
    weights = [header for header in unused if table.meaning(header).role.startswith("mean_weight")]
    explained = []
    if weights and "catch" in used and not used.keys() & {"catch_n", "catch_kg", "catch_t"}:
        explained = weights[:1]
        yield caution(
            "table_catch_of_no_unit",
            "{source}: {catch} states no unit, so {weight} was not used, and a model of numbers takes the catch as "
            "animals. If it is a weight, add --column catch_kg={catch} or --column catch_t={catch}.",
            source=table.source,
            catch=used["catch"],
            weight=weights[0],
        )
    unused = [header for header in unused if header not in explained]
    settled = {amount_like(role) for role in table.chosen} | {""}
    doubtful = [
        header
        for header in unused
        if header not in table.set_aside
        and amount_like(header) not in settled
        and holds_numbers(table.cells[header])
    ]
    if repeats := [header for header in doubtful if _adds_nothing(table, used, header, doubtful)]:
        yield detail(
            "table_columns_repeated",
            "{source}: a column that was used already holds what is in {headers:first_few}.",
            source=table.source,
            headers=repeats,
        )
    doubtful = [header for header in doubtful if header not in repeats]
    if doubtful:
        yield caution(
            "table_amounts_unused",
            "{source}: these columns look like a catch, effort, index or weight, but were not used: {headers}. "
            "If one should be, name it with --column ROLE=HEADER.",
            source=table.source,
            headers=first_few(doubtful, _MOST_HEADERS_LISTED),
        )
    if rest := [header for header in unused if header not in doubtful + repeats]:
        yield detail(
            "table_columns_unused",
            "{source}: these columns were not used: {headers}. Give one a role with --column.",
            source=table.source,
            headers=first_few(rest, _MOST_HEADERS_LISTED),
        )


def _adds_nothing(table: Table, used: dict[str, str], header: str, others: list[str]) -> bool:
    """Whether it is a used column in another unit, or one of the parts of a total that was used."""
    kin = [each for each in others if table.meaning(each).role == table.meaning(header).role]
    for role in (role for role in used if amount_like(role) == amount_like(header)):
        with suppress(InputError):
            whole = table.numbers(role, missing_ok=True)
            own = table.numbers_under(header)
            if table.meaning(header).role != role and any(agree(whole, own * by) for by in (1e-3, 1, 1e3)):
                return True
            if agree(whole, np.nansum([amounts_in(table, each, role) for each in kin], axis=0)):
                return True
    return False


def _on_rivals(table: Table, used: dict[str, str]) -> Iterator[Note]:
    """Columns that were both read, of which a model heeds one."""
    with suppress(InputError):
        for one, other in combinations([role for role in CATCH_ROLES if role in used], 2):
            if not _are_one_catch(table, one, other):
                yield caution(
                    "table_catches_differ",
                    "{source}: {one} and {other} may not be the same catch, and they were not added up. "
                    "Choose one with --column, or add them with --column ROLE=HEADER+HEADER.",
                    source=table.source,
                    one=used[one],
                    other=used[other],
                )
        if "index" in used and "effort" in used:
            catches = [table.numbers(role, missing_ok=True) for role in CATCH_ROLES if role in used]
            implied = table.numbers("index", missing_ok=True) * table.numbers("effort", missing_ok=True)
            if catches and not any(_in_proportion(catch, implied) for catch in catches):
                is_overruled = table.named_by_user("effort") and not table.named_by_user("index")
                yield (caution if is_overruled else detail)(
                    "table_index_is_not_catch_rate",
                    "{source}: {index} was taken as the index, and it is not the catch over {effort}.",
                    source=table.source,
                    index=used["index"],
                    effort=used["effort"],
                )


def _are_one_catch(table: Table, one: str, other: str) -> bool:
    """Numbers and a weight are, unless they are of different fleets. Any other two must agree."""
    if one == "catch_n" and other != "catch":
        fleets, other_fleets = (
            {table.meaning(each).part & FLEETS for each in table.candidates(role)} for role in (one, other)
        )
        return fleets == other_fleets
    first, second = (table.numbers(role, missing_ok=True) for role in (one, other))
    return any(agree(first, second * by) for by in ((1e-3,) if one == "catch_t" else (1e-3, 1, 1e3)))


def _in_proportion(one: Array, other: Array) -> bool:
    both = (one > 0) & (other > 0)
    return not both.any() or bool(np.log(one[both] / other[both]).std() < _SAME_RATE)


def _on_lines(table: Table) -> Iterator[Note]:
    """A note for each reason, which is a caution if the reason is."""
    lines_by_reason: dict[Note, list[int]] = {}
    for line, reason in table.form.lines_left_out:
        lines_by_reason.setdefault(reason, []).append(line)
    for reason, lines in lines_by_reason.items():
        yield (detail if reason.severity == Severity.DETAIL else caution)(
            "table_lines_left_out",
            "{source}: left out {lines} ({reason}).",
            source=table.source,
            lines=_in_words(lines),
            reason=reason.text,
        )


def _unread_rows(table: Table) -> Iterator[Note]:
    if table.usage.rows is not None and len(lines := table.lines[~table.usage.rows[table.kept]]):
        yield detail(
            "table_rows_unused",
            "{source}: left out {lines} (outside the months or rows that were fitted).",
            source=table.source,
            lines=_in_words(lines.tolist()),
        )


def _in_words(lines: list[int]) -> str:
    return tr_n("line {lines:first_few}", "lines {lines:first_few}", len(lines), lines=map(str, lines))
