"""A run's removals, spawning ratio, and F and spawners against their MSY levels."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from mse.analysis.closed_loop.runs import Projections, RunOptions
from mse.analysis.facts import MsyFacts
from mse.analysis.reference.status import msy_levels
from mse.core.arrays import Array, Ints, sum_in_order
from mse.inputs.draws import Draws
from mse.inputs.fleet import ALL
from mse.inputs.policy import Policy
from mse.operating_model.effort_limits import without_trip_limit
from mse.operating_model.faults import creep
from mse.operating_model.loop_layout import FORGONE_F
from mse.operating_model.model import OperatingModel
from mse.operating_model.outcomes import Yearly, sum_to_years
from mse.operating_model.spawning_ratio import biomass_if_unfished_t, unfished_biomass_per_hatchling_t

_MSY_REPLICATES = 40
"""Finding one replicate's MSY costs about as much as running three policies in it."""
_MOSTLY = 0.8
"""With a smaller share of replicates that have an MSY, those that do would misrepresent the stock."""
_IF_UNFISHED = "all.biomass_if_unfished_t"
"""The full stop keeps it out of the table of trajectories."""
_FORGONE_F = "all.forgone_f"
"""The part of the year's effort that a trip limit kept from being F."""
_KOBE_COLUMNS = ["policy", "year", "f_over_f_msy", "spawners_over_msy", "share_green"]


def spawning_without_fishing(om: OperatingModel) -> Callable[[], Yearly]:
    """The further outcome that ``status_tables`` needs of a run."""
    per_hatchling_t = unfished_biomass_per_hatchling_t(om)
    forgone_f = om.truth.catch[12 * om.timeline.past_years :, :, FORGONE_F]
    return lambda: {
        _IF_UNFISHED: biomass_if_unfished_t(om, per_hatchling_t),
        _FORGONE_F: sum_to_years(sum_in_order(forgone_f.swapaxes(0, 1))).T,
    }


def status_tables(run: Projections, options: RunOptions) -> tuple[dict[str, pd.DataFrame], MsyFacts]:
    """``stock_status``, with a row a policy, and ``kobe``, with a row a year for those that MSY applies to."""
    faults = run.scenario.faults
    # Both yardsticks are of the history's biology, and would put its change down to fishing.
    steady = not (faults and faults.change_biology)
    rows = []
    for name, yearly in run.outcomes.items():
        yield_t, discards_t = yearly["yield_t"].mean(), yearly["discards_t"].mean()
        rows.append([name, yield_t, discards_t, yield_t + discards_t, _spr(yearly) if steady else np.nan])
    status = pd.DataFrame(rows, columns=["policy", "yield_t", "discards_t", "removals_t", "spr"])

    facts = MsyFacts(replicates=0, with_peak=0)
    kobe = pd.DataFrame(columns=_KOBE_COLUMNS).astype(dict.fromkeys(_KOBE_COLUMNS[1:], float))
    if steady:
        count = min(run.replicates, _MSY_REPLICATES)
        scenario = run.scenario
        draws = (
            Draws.point(scenario)
            if options.deterministic
            else Draws.random(scenario, range(count), options.seed)
        )
        msy = msy_levels(draws, without_trip_limit(run.reference))
        facts = MsyFacts(replicates=count, with_peak=int(msy.is_peak.sum()))
        if msy.is_peak.mean() >= _MOSTLY:
            used = np.flatnonzero(msy.is_peak)
            catchability = np.broadcast_to(creep(draws, options.years).T, (count, options.years))[used]
            parts = [
                _by_year(
                    policy.name,
                    _applied_f(run.outcomes[policy.name], used, catchability) / msy.f_at_sea[used, None],
                    run.outcomes[policy.name]["spawners"][used] / msy.spawners[used, None],
                )
                for policy in run.policies
                if _fishes_alike(policy, run.reference)
            ]
            kobe = pd.DataFrame(
                {name: np.concatenate([part[name] for part in parts]) for name in _KOBE_COLUMNS}
            )
    means = kobe.drop(columns="year").groupby("policy").mean()
    return {"stock_status": status.join(means, on="policy"), "kobe": kobe}, facts


def _applied_f(yearly: Yearly, used: Ints, catchability: Array) -> Array:
    return yearly["f_at_sea"][used] * catchability - yearly[_FORGONE_F][used]


def _spr(yearly: Yearly) -> float:
    """The mean over years and replicates. A year in which nothing would have spawned has none."""
    unfished_t = yearly[_IF_UNFISHED]
    counts = unfished_t > 0
    return (
        float((yearly["spawner_biomass_t"][counts] / unfished_t[counts]).mean()) if counts.any() else np.nan
    )


def _fishes_alike(policy: Policy, reference: Policy) -> bool:
    """Another size, closure or pattern of fishing has another MSY. Days and vessels only scale F."""
    own, references = (
        each.measures._replace(days_per_week=None, vessels=None) for each in (policy, reference)
    )
    return own == references and all(
        policy.min_weight_for(name) == reference.min_weight_for(name)
        and policy.calendar_for(name) == reference.calendar_for(name)
        for name in (ALL, *policy.segments, *reference.segments)
    )


def _by_year(policy: str, f_ratio: Array, spawner_ratio: Array) -> dict[str, np.ndarray]:
    years = f_ratio.shape[1]
    green = ((f_ratio <= 1) & (spawner_ratio >= 1)).mean(axis=0)
    medians = np.median([f_ratio, spawner_ratio], axis=1)
    return dict(
        zip(_KOBE_COLUMNS, [np.full(years, policy), np.arange(1, years + 1), *medians, green], strict=True)
    )
