"""What was added together: species, which may not be one stock, and fleets, whose mix may change."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pyarrow.compute as pc

from mse.core.arrays import Array, Ints, ratio
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.core.threads import in_parallel
from mse.core.wording import first_few
from mse.tables.body import threads_for_rows
from mse.tables.logbook.groups import Groups, Names, cells_of, names_in
from mse.tables.logbook.time_parts import notes_on_time_parts, time_parts
from mse.tables.numbers import looks_like_number
from mse.tables.roles import is_cohort_role, is_role
from mse.tables.table import Table

FLEET_ROLES = ("fleet", "gear", "port", "area")

_MOST_KINDS = 12
"""A column with more values than this names buyers or sales, and not species."""
_SAMPLE_ROWS = 2000
_NOTABLE_MIX = 1.2
"""The factor by which the mix alone must move the catch rate, before it is worth a caution."""
_MOST_SPANS = 48
_LEAST_SPANS = 4
_ROWS_IN_A_SPAN = 200
_MOST_LEVELS = 20_000
_ROUNDS = 30


def named(column: Names) -> list[str]:
    """Its names, without any blank."""
    return [name for name, blank in zip(column.names, column.is_blank, strict=False) if not blank]


def notes_on_kinds(table: Table, labels: Mapping[str, Names], when: Groups) -> Iterator[Note]:
    """Name the species, fleets and unknown kinds whose rows are added together."""
    if "species" in labels and len(species := named(labels["species"])) > 1:
        yield caution(
            "logbook_species_added",
            "{source}: {count} species were added together ({names:first_few}). Unless they are one stock, keep "
            'one with --where "{header}=={first}".',
            source=table.source,
            count=len(species),
            names=species,
            header=labels["species"].header,
            first=species[0],
        )
    fleets = [labels[role] for role in FLEET_ROLES if role in labels and len(named(labels[role])) > 1]
    if fleets:
        yield detail(
            "logbook_fleets_added",
            "{source}: rows that differ in these were added together: {columns:listed}.",
            source=table.source,
            columns=[f"{each.header} ({first_few(named(each))})" for each in fleets],
        )
    parts = time_parts(table)
    for each in parts.values():
        yield from notes_on_time_parts(table, each, when)
    if "species" not in labels:
        yield from _unknown_kinds(table, when, [header for header in table.cells if header not in parts])


def require_one_species(labels: Mapping[str, Names], source: str, step: str) -> None:
    """Species are added together only by a user who asks for a sum."""
    if "species" in labels and len(species := named(labels["species"])) > 1:
        message = tr(
            'it holds several species ({names:first_few}). Keep one with --where "{header}=={first}", or add them '
            "up with --step {step} if they are one stock.",
            names=species,
            header=labels["species"].header,
            first=species[0],
            step=step,
        )
        raise InputError(f"{source}: {message}")


def _unknown_kinds(table: Table, when: Groups, headers: list[str]) -> Iterator[Note]:
    """A column of a few words that has no role may name species."""
    for header in headers:
        role = table.meaning(header).role
        if is_role(role) or is_cohort_role(role):
            continue
        if len(pc.unique(cells_of(table, header)[:_SAMPLE_ROWS])) > _MOST_KINDS:
            continue
        column = names_in(table, header)
        kinds = named(column)
        if not 1 < len(kinds) <= _MOST_KINDS or all(map(looks_like_number, kinds)):
            continue
        if when.split_by(column.groups).size > when.size:
            yield caution(
                "logbook_kinds_added",
                "{source}: rows that differ in {header} ({kinds:first_few}) were added together. If they are not "
                'all one stock, keep some with --where "{header}=={first}".',
                source=table.source,
                header=header,
                kinds=kinds,
                first=kinds[0],
            )


def notes_on_mix(
    source: str, labels: Mapping[str, Names], period: Ints, catch: Array, effort: Array
) -> Iterator[Note]:
    """Warn where the boats, gears or ports that fish change enough to pass for a change in the stock."""
    span = _spans(period)
    kinds = {
        labels[role].header: labels[role].groups
        for role in (*FLEET_ROLES, "vessel")
        if role in labels and 1 < labels[role].groups.size <= _MOST_LEVELS
    }
    of_each = partial(mix_factor, span, catch=catch, effort=effort)
    factors = dict(zip(kinds, in_parallel(of_each, kinds.values(), threads_for_rows(len(span))), strict=True))
    if factors and max(factors.values()) > _NOTABLE_MIX:
        header = max(factors, key=factors.__getitem__)
        yield caution(
            "logbook_changing_mix",
            "{source}: catch rates differ by {header}, and the changing mix alone moves the overall rate "
            "{factor:two_figures}-fold, which could pass for a change in the stock. `mse fit cpue` allows for "
            "it, and so does --standardise in `mse advise` or a cohort fit.",
            source=source,
            header=header,
            factor=factors[header],
        )


def _spans(period: Ints) -> Ints:
    """Each row's span of time. Spans hold about equally many rows, so that chance alone moves the mix little."""
    place = period - period.min()
    rows = np.bincount(place)
    count = np.clip(len(period) // _ROWS_IN_A_SPAN, _LEAST_SPANS, _MOST_SPANS)
    return ((rows.cumsum() - rows) * count // len(period))[place]


def mix_factor(span: Ints, kinds: Groups, catch: Array, effort: Array) -> float:
    """The greatest over the least mean fishing power of a span's effort.

    The catch is taken as effort × the span's abundance × the kind's power, fitted by iterative proportional scaling.
    """
    shape = int(span.max()) + 1, kinds.size
    cells = Groups(span * kinds.size + kinds.of_row, shape[0] * shape[1])
    catches = np.maximum(cells.total(catch), 0).reshape(shape)
    efforts = cells.total(effort).reshape(shape)
    power = np.ones(kinds.size)
    for _ in range(_ROUNDS):
        abundance = np.nan_to_num(ratio(catches.sum(axis=1), efforts @ power))
        power = np.nan_to_num(ratio(catches.sum(axis=0), abundance @ efforts))
    mean_power = ratio(efforts @ power, efforts.sum(axis=1))
    mean_power = mean_power[mean_power > 0]
    return float(mean_power.max() / mean_power.min()) if len(mean_power) else 1.0
