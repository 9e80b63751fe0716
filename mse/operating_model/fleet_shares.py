"""How the fleet's F and its quota are shared among segments and among months."""

import numpy as np

from mse.core.arrays import Array, sum_in_order
from mse.core.calendars import Calendar
from mse.inputs.policy import Policy, SegmentPolicy
from mse.operating_model.effort_limits import effort_multiplier
from mse.operating_model.fishing import f_per_level, policy_f
from mse.operating_model.grid_layout import Fishing
from mse.operating_model.hatching import hatch_shares
from mse.operating_model.landings import landings_t
from mse.operating_model.model import OperatingModel

_PATTERN_F = 0.1
"""The F that gives the usual pattern of catch, where the history has none."""


def usual_catch_pattern(om: OperatingModel, policy: Policy, closed_to_all: Calendar) -> Array:
    """The catch ``[month, replicate]`` of an average year, under the policy's measures at the history's F."""
    history = om.reference.as_history(om.scenario.history_f_month or None)
    f_month = policy_f(om.draws, history) if history.level else _PATTERN_F * f_per_level(om.draws, False)
    if closed_to_all.part_months:
        f_month = f_month * closed_to_all.open_share
    f_month = f_month * effort_multiplier(om.scenario, policy.measures)
    hatchlings = hatch_shares(om.draws)
    fishing = Fishing.as_told(policy.min_weight_g, f_month, policy.heaviest_g)
    by_grade = landings_t(om.life, hatchlings, fishing, closed_to_all.is_open)
    return by_grade.sum(axis=2).T[om.timeline.calendar_months]


def share_over(asked_f: Array, most_f: Array) -> Array:
    """The share of each replicate's F ``[…, replicate]`` that lies above a ceiling."""
    over_f, all_f = (
        sum_in_order(f.reshape(-1, f.shape[-1])) for f in (np.maximum(asked_f - most_f, 0), asked_f)
    )
    return np.divide(over_f, all_f, out=np.zeros_like(over_f), where=all_f > 0)


def _effort_shares(om: OperatingModel) -> Array:
    """``[month of the management year, segment]``."""
    if om.scenario.fleet is None:
        return np.ones((12, 1))
    from_january = np.array([segment.effort_share for segment in om.scenario.fleet.segments.values()])
    return from_january.T[om.timeline.calendar_months]


def share_of_f(om: OperatingModel) -> Array:
    """The part of the advised F that each segment exerts: its share of effort times its catchability."""
    if om.scenario.fleet is None:
        return np.ones((12, 1, 1))
    catchability = np.array([om.of_segment(segment, "catchability") for segment in om.segments])
    return _effort_shares(om)[..., None] * catchability


def segments_quota_shares(om: OperatingModel, policy: Policy) -> Array:
    """As the policy states them, or else as each segment's mean share of effort."""
    stated = [policy.segments.get(segment, SegmentPolicy()).quota_share for segment in om.segments]
    return _effort_shares(om).mean(axis=0) if None in stated else np.array(stated, float)
