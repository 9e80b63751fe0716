"""A stock in several areas, as the closed loop's kernel takes it.

The area is the outermost part of the axis of age classes, and its F over the fleet's is part of the gear's rates.
So the kernel knows nothing of areas: its F is the fleet's real effort, and its sums are those of the whole stock.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mse.core.arrays import Array, Flags
from mse.core.compiled import kernel
from mse.inputs.policy import Policy
from mse.operating_model.area_effort import area_effort, closed_everywhere, hatch_by_area
from mse.operating_model.gear import blank_mortality, gear_at_age
from mse.operating_model.loop_layout import AgeClasses, GearAtAge, Population
from mse.operating_model.model import OperatingModel

_SIZES = {"min_weight_g", "max_weight_g"}


class FishedAreas:
    """The ``classes``, ``gear`` and ``mortality`` of all areas under a policy, for ``stretches`` to keep current."""

    def __init__(self, om: OperatingModel, policy: Policy) -> None:
        self._om = om
        self._hatch = hatch_by_area(om.draws)
        self._mixing = om.draws["stock.mixing"] if om.scenario.stock.mixing else None
        everywhere = closed_everywhere(om.scenario, policy)
        calendars = [policy.calendar_for(segment) | everywhere for segment in om.segments]
        efforts = {each: area_effort(om.draws, policy, each) for each in set(calendars)}
        self._total = np.stack([efforts[each].total for each in calendars], axis=1)
        # [month, area, segment, replicate]
        self._relative_f = np.stack([efforts[each].relative_f for each in calendars], axis=2)
        self._is_new = (self._relative_f != np.roll(self._relative_f, 1, axis=0)).any(axis=(1, 2, 3))
        self._applied = np.full(self._relative_f.shape[1:], np.nan)

        self._own_gear = _gear_by_area(om, policy)
        self.classes = _in_every_area(om.age_classes, self._hatch)
        self.gear = _side_by_side(self._own_gear)
        self.mortality = blank_mortality(self.gear)

    def total_effort(self, year: int) -> Array:
        """``[month of the management year, segment, replicate]``: the effort used, over that which is stated."""
        first = self._place(12 * year)
        return self._total[first : first + 12]

    def stretches(self, population: Population, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Those months, in runs that the kernel can take at once. The gear is set before each; animals mix after."""
        while start < end:
            stop = start + 1
            while self._mixing is None and stop < end and not self._is_new[self._place(stop)]:
                stop += 1
            self._set_gear(self._relative_f[self._place(start)])
            yield start, stop
            if self._mixing is not None:
                next_month = self._om.timeline.calendar_months[stop % 12]
                mix(population.numbers, self._om.age_classes.alive[next_month], self._hatch, self._mixing)
            start = stop

    def _place(self, now: int) -> int:
        """A month of the run as one of the rotation's cycle, which starts as the history ends."""
        return (now - 12 * self._om.timeline.past_years) % len(self._total)

    def _set_gear(self, relative_f: Array) -> None:
        count = len(self._om.age_classes.weight_t)
        for area in np.flatnonzero((relative_f != self._applied).any(axis=(1, 2))):
            own, place = self._own_gear[area], slice(area * count, (area + 1) * count)
            np.multiply(own.landed, relative_f[area, :, None], out=self.gear.landed[:, place])
            np.multiply(own.killed, relative_f[area, :, None], out=self.gear.killed[:, place])
            self.gear.lands[:, place] = own.lands & relative_f[area].any(axis=1)[:, None]
            self.gear.kills[place] = own.kills & relative_f[area].any()
            self.mortality.up_to_date[place] = False
        self._applied = relative_f


@kernel
def mix(numbers: Array, alive: Flags, share: Array, mixing: Array) -> None:
    r"""Move animals between areas, in place, as a month ends.

    .. math:: N'_a = (1 - m) N_a + m\,s_a \sum_b N_b

    Parameters
    ----------
    numbers : array (area × age class, replicate)
        The animals :math:`N`.
    alive : array (age class,)
        The age classes that hold a cohort.
    share : array (area, replicate)
        Each area's share :math:`s` of the hatch, and of those that settle.
    mixing : array (replicate,)
        The share :math:`m` that leaves. Some of them settle where they were.
    """
    areas, replicates = share.shape
    leaving = np.empty(replicates)
    for age_class in np.flatnonzero(alive):
        leaving[:] = 0.0
        for area in range(areas):
            own = numbers[area * len(alive) + age_class]
            for i in range(replicates):
                leaving[i] += mixing[i] * own[i]
        for area in range(areas):
            own = numbers[area * len(alive) + age_class]
            for i in range(replicates):
                own[i] = (1 - mixing[i]) * own[i] + share[area, i] * leaving[i]


def in_area(policy: Policy, name: str) -> Policy:
    """The policy with that area's sizes. A segment's own minimum holds where it is the larger."""
    own = policy.areas.get(name)
    sizes = own.model_dump(include=_SIZES, exclude_none=True) if own else {}
    if not sizes:
        return policy
    if "min_weight_g" in sizes:
        sizes["segments"] = {
            segment: each.model_copy(
                update={"min_weight_g": max(each.min_weight_g or 0, sizes["min_weight_g"])}
            )
            for segment, each in policy.segments.items()
        }
    return policy.model_copy(update=sizes)


def _gear_by_area(om: OperatingModel, policy: Policy) -> list[GearAtAge]:
    usual = gear_at_age(om, policy)
    by_area = (in_area(policy, name) for name in om.scenario.areas or ())
    return [usual if own is policy else gear_at_age(om, own) for own in by_area]


def _side_by_side(gears: list[GearAtAge]) -> GearAtAge:
    def joined(name: str) -> Array:
        return np.concatenate([getattr(gear, name) for gear in gears], axis=1)

    value_each = joined("value_each")
    return GearAtAge(
        landed=np.empty_like(value_each),
        killed=np.empty_like(value_each),
        undersized_t=joined("undersized_t"),
        value_each=value_each,
        lands=np.zeros(value_each.shape[:2], bool),
        kills=np.zeros(value_each.shape[1], bool),
        keeps_undersized=any(gear.keeps_undersized for gear in gears),
        kills_discards=any(gear.kills_discards for gear in gears),
    )


def _in_every_area(classes: AgeClasses, hatch: Array) -> AgeClasses:
    areas, replicates = hatch.shape
    seasons = len(classes.weight_t) // classes.ages // len(classes.group_share)
    by_class = (
        "natural_rate",
        "unfished",
        "weight_t",
        "spawners_each",
        "surveyed_t",
        "grade",
        "spawns",
        "surveyed",
    )
    repeated: dict[str, Any] = {name: np.concatenate([getattr(classes, name)] * areas) for name in by_class}
    return classes._replace(
        **repeated,
        group_share=(hatch[:, None] * np.tile(classes.group_share, (seasons, 1))).reshape(-1, replicates),
        alive=np.tile(classes.alive, areas),
    )
