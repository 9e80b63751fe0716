"""Policies that are meant to fish and land nothing, which is mostly a slip in a date or a unit."""

from collections.abc import Iterator, Sequence

import numpy as np

from mse.analysis.closed_loop.graded_notes import quoted
from mse.analysis.closed_loop.runs import Projections
from mse.analysis.grid.summary import EvaluatedGrid
from mse.core.arrays import Array, Flags
from mse.core.notes import Note, caution
from mse.inputs.policy import Policy

_NOTHING_T = 1e-9
_NOTHING_SHARE = 1e-6
"""Of the largest catch. With a spread of weights, a trace of the stock passes any size."""


def grid_landing_notes(grid: EvaluatedGrid, named: Sequence[Policy]) -> Iterator[Note]:
    """A search of calendars may well hold some that land nothing, so of its policies only whole sizes count."""
    levers = grid.levers
    lands = _lands(grid.statistic("yield_t"))
    if lands.all():
        return
    by_name = {policy.name: policy for policy in [*named, grid.reference]}
    size_is_empty = ~np.isin(levers.min_weight_g, levers.min_weight_g[lands]) & (levers.level > 0)
    empty = [
        name
        for row in np.flatnonzero(~lands).tolist()
        if (_means_to_fish(by_name[name]) if (name := levers.names[row]) in by_name else size_is_empty[row])
    ]
    yield from _notes(empty, grid.reference)


def run_landing_notes(run: Projections) -> Iterator[Note]:
    """A rule may close the fishery on purpose, so it counts only as the reference."""
    lands = _lands(np.array([run.metrics[policy.name]["yield_t"].mean() for policy in run.policies]))
    empty = [
        policy.name
        for policy, has_catch in zip(run.policies, lands, strict=True)
        if not has_catch and _means_to_fish(policy) and (policy.is_fixed or policy.name == run.reference.name)
    ]
    yield from _notes(empty, run.reference)


def _lands(yield_t: Array) -> Flags:
    return yield_t > max(_NOTHING_T, _NOTHING_SHARE * float(yield_t.max()))


def _means_to_fish(policy: Policy) -> bool:
    """No effort, or twelve closed months, is a ban on purpose."""
    return bool(policy.level) and len(policy.closed_months) < 12


def _notes(empty: Sequence[str], reference: Policy) -> Iterator[Note]:
    if reference.name in empty:
        yield caution(
            "reference_lands_nothing",
            "The reference, “{reference}”, lands nothing, so no comparison with it means much. Check that it leaves "
            "some days open, that animals grow to its minimum size (lengths are in millimetres, and weights in "
            "grams), and that the stock has not collapsed.",
            reference=reference.name,
        )
    elif empty:
        yield caution(
            "policy_lands_nothing",
            "Nothing is landed under {policies:first_few}. Check that some days are open (a closure from 2 May to "
            "1 May is the whole year), that animals grow to the minimum size, and that the stock has not collapsed.",
            policies=quoted(empty),
        )
