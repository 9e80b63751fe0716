"""What a recommended change takes for granted."""

import math
from collections.abc import Iterator

import numpy as np

from mse.analysis.measure_change import segment_shares
from mse.core.arrays import Array
from mse.core.notes import Note, caution
from mse.core.wording import grams
from mse.inputs.measures import AreaPolicy
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.effort_limits import effort_multiplier


def size_notes(scenario: Scenario, recommended: Policy, today: Policy) -> Iterator[Note]:
    """A caution if the minimum size falls, or if either limit tightens and the scenario has nobody break it."""
    segments = segment_shares(scenario, (recommended, today))
    sizes_g = [(recommended.min_weight_for(name), today.min_weight_for(name)) for name in segments]
    moved_g = [(new, old) for new, old in sizes_g if not math.isclose(new, old)]
    landed_from_g = min(old for _, old in sizes_g)
    if any(new < landed_from_g for new, _ in moved_g):
        yield caution(
            "size_unseen",
            "Animals under {size_g:grams} are not landed today, so how many the gear would take, and their price, "
            "are assumed.",
            size_g=landed_from_g,
        )
    is_stricter = any(new > old for new, old in moved_g) or recommended.heaviest_g < today.heaviest_g
    if is_stricter and scenario.implementation.undersized_share == 0:
        yield caution(
            "size_obeyed",
            "The new size is taken to be obeyed, and animals that are put back to grow like the rest. Any that are "
            "kept or that die cut its benefit.",
        )


def largest_size_notes(recommended: Policy, today: Policy, tried_g: Array) -> Iterator[Note]:
    """A caution if a gain comes from the largest of several larger sizes."""
    larger_g = np.unique(tried_g[tried_g > today.min_weight_g])
    if len(larger_g) > 1 and set(recommended.minimum_sizes_g) == {larger_g[-1]}:
        length_mm = recommended.min_length_mm
        yield caution(
            "size_largest_tried",
            "{size} is the largest size that was tried, so it may not be the best. The further a size is from "
            "today's, the more its gain rests on growth and mortality that landings do not show.",
            size=f"{length_mm:g} mm" if length_mm else grams(recommended.min_weight_g),
            size_g=recommended.min_weight_g,
        )


def closure_notes(scenario: Scenario, recommended: Policy, today: Policy) -> Iterator[Note]:
    """A caution if more months are closed, and the scenario does not say where their effort goes."""
    yield from _area_notes(scenario, recommended, today)
    closes_more = any(
        recommended.calendar_for(name).months_closed > today.calendar_for(name).months_closed
        for name in segment_shares(scenario, (recommended, today))
    )
    if closes_more and recommended.level and "effort_shift" not in scenario.implementation.model_fields_set:
        yield caution(
            "closure_removes_effort",
            "The longer closure is taken to remove its effort. If boats make it up in the open months, it does "
            "less; implementation.effort_shift tests that.",
        )
    elif (
        _limits_more(scenario, recommended, today)
        and "effort_shift" not in scenario.implementation.model_fields_set
    ):
        yield caution(
            "limit_removes_effort",
            "The limit on months, days or vessels is taken to remove its effort. If boats fish harder in the time "
            "that is left, it does less; implementation.effort_shift tests that.",
        )


def _limits_more(scenario: Scenario, recommended: Policy, today: Policy) -> bool:
    new, old = (effort_multiplier(scenario, each.measures).mean() for each in (recommended, today))
    return bool(new < min(old, 1))


def _area_notes(scenario: Scenario, recommended: Policy, today: Policy) -> Iterator[Note]:
    """Cautions if an area closes, and the scenario says nothing of where its effort or its animals go."""
    closures = [
        own.calendar - today.areas.get(name, AreaPolicy()).calendar for name, own in recommended.areas.items()
    ]
    if not any(closures) and recommended.rotation in (None, today.rotation):
        return
    if scenario.implementation.area_shift is None:
        yield caution(
            "area_closure_removes_effort",
            "Closing an area is taken to remove its effort. If fishers move to the open areas, it does less; "
            "implementation.area_shift tests that.",
        )
    if scenario.stock.mixing is None:
        yield caution(
            "areas_do_not_mix",
            "Animals are taken to stay in their area for life. If they move, a closed area shelters fewer of them; "
            "stock.mixing tests that.",
        )
