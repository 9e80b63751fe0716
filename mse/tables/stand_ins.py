"""Columns that take a role only where no other has it, such as ``Days at sea`` where there is no effort."""

from collections.abc import Iterator
from dataclasses import replace

from mse.core.messages import tr
from mse.core.notes import detail
from mse.core.words import plain
from mse.tables.numbers import holds_numbers
from mse.tables.roles import is_cohort_role, is_fishing_time, is_index_role, is_role
from mse.tables.table import Table
from mse.tables.vocabulary import (
    LINKS,
    REGISTRATIONS,
    WEEK_EDGES,
    WEEKS,
)

_OF_A_VESSEL = frozenset(["vessel", "boat", "navire", "buque", "navio", "id", "code"])


def with_stand_ins(table: Table) -> Table:
    """The table with a week, an effort and a vessel from their less certain names, if it lacks them."""
    words = {header: frozenset(plain(header).split("_")) - LINKS for header in _without_role(table)}
    for role, header in list(_stand_ins(table, words)):
        note = detail("table_stand_in", "{header} was taken as the {role}.", header=header, role=role)
        form = replace(table.form, notes=(*table.form.notes, note))
        table = replace(table, read_as={**table.read_as, header: role}, form=form)
    return table


def spare_numbers(table: Table) -> list[str]:
    """The columns of numbers that have no role and were not asked for. One may be an effort or an index."""
    return [
        header
        for header in _without_role(table)
        if header not in table.usage.headers and holds_numbers(table.cells[header])
    ]


def effort_question(spare: tuple[str, ...]) -> str:
    """For a table with nothing that follows the stock, given its ``spare_numbers``."""
    if not spare:
        return tr("there is no index and no effort. Add one, or name it with --column.")
    return tr(
        "there is no index and no effort. If one is among {headers:first_few}, name it with "
        '--column "effort=HEADER" or --column "index=HEADER".',
        headers=spare,
    )


def _without_role(table: Table) -> list[str]:
    taken = (*table.chosen.values(), *table.set_aside)
    roles = {header: table.meaning(header).role for header in table.cells if header not in taken}
    return [header for header, role in roles.items() if not (is_role(role) or is_cohort_role(role))]


def _stand_ins(table: Table, words: dict[str, frozenset[str]]) -> Iterator[tuple[str, str]]:
    roles = {table.meaning(header).role for header in table.cells}
    weeks = [header for header, own in words.items() if own & WEEKS and own <= WEEKS | WEEK_EDGES]
    if weeks and roles.isdisjoint(["date", "month", "week", "day"]):
        yield "week", weeks[0]
    times = [
        header
        for header, own in words.items()
        if is_fishing_time(header) and holds_numbers(table.cells[header])
    ]
    # Of days at sea and hours fished, the user must choose.
    if len(times) == 1 and "effort" not in roles and not any(map(is_index_role, roles)):
        yield "effort", times[0]
    # Over numbers, PLN is money.
    marks = [
        header
        for header, own in words.items()
        if own - _OF_A_VESSEL in REGISTRATIONS and not (own == {"pln"} and holds_numbers(table.cells[header]))
    ]
    if marks and "vessel" not in roles:
        yield "vessel", marks[0]
