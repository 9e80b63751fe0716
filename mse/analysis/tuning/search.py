"""Search a policy's settings for the best of one metric, within a limit on another."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mse.analysis.closed_loop.runs import Projections
from mse.analysis.metrics.paired import is_within_noise
from mse.analysis.metrics.risk import risk_allowed_for
from mse.analysis.rounding import significant
from mse.core.arrays import Array, Flags
from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.ranking import MORE_IS_BETTER, TWO_SIDED, UNSCALED, Ranking
from mse.core.threads import Progress
from mse.inputs.keys import set_key
from mse.inputs.load import document_of
from mse.inputs.policy import Policy
from mse.management.dials import dials_of

Ranges = Mapping[str, tuple[float, float]]
"""The lowest and highest value to try, by the setting's key."""
Evaluate = Callable[[Sequence[Document]], Projections]
"""Projects policies, always on the same replicates."""

_ROUNDING = 1e-12
_ROUNDS = 4
_POINTS_PER_SETTING = 9
_MEASURES = ("days_per_week", "vessels", "trip_limit_kg", "max_weight_g", "min_length_mm")
_WHOLE_NUMBERS = ("days_per_week", "vessels")
_IN_PLACE_OF = {"min_weight_g": "min_length_mm", "min_length_mm": "min_weight_g"}
DAYS_IN_WEEK = 7
_POLICY_KEYS = ("f_month", "effort", "min_weight_g", "max_change", "carry_over", *_MEASURES)
"""Any other setting is the rule's."""
_LIMIT = re.compile(r"\s*(?P<metric>\w+)\s*(?P<sign><=?|>=?|≤|≥)\s*(?P<bound>-?\d*\.?\d+([eE][-+]?\d+)?)\s*")


@dataclass(frozen=True)
class MetricLimit:
    """A bound on the mean of a performance metric."""

    metric: str
    bound: float
    is_upper: bool

    @classmethod
    def parse(cls, text: str) -> "MetricLimit":
        """From text such as ``risk3<=0.05``."""
        found = _LIMIT.fullmatch(text)
        if not found:
            raise InputError(
                f"--limit {text}: " + tr('write a metric, <= or >=, and a number, such as "risk3<=0.05".')
            )
        metric = Ranking.parse(found["metric"], "--limit").metric
        return cls(metric, float(found["bound"]), is_upper=found["sign"].startswith(("<", "≤")))

    @property
    def asks_for_worse(self) -> bool:
        """Whether it shuts out the good side of its metric, as ``risk3>=0.05`` does."""
        return self.metric not in TWO_SIDED and self.is_upper == MORE_IS_BETTER[self.metric]

    def as_judged_in(self, run: Projections) -> "MetricLimit":
        """Where even the unfished stock breaks a limit on risk3, the limit is on the risk that a policy adds."""
        if self.metric != "risk3" or not self.is_upper:
            return self
        return replace(self, bound=self.bound + risk_allowed_for(run.unfished_risk(), self.bound))

    def allows(self, means: Array) -> Flags:
        """Which of those means are within it."""
        return means <= self.bound + _ROUNDING if self.is_upper else means >= self.bound - _ROUNDING


@dataclass(frozen=True)
class Search:
    """What a search tried, and where it ended."""

    tried: pd.DataFrame
    """A column for each setting, and ``objective, limited, within_limit``."""
    best: dict[str, float]
    """The settings with the best objective within the limit or, if none is within it, those nearest to it."""
    tied: dict[str, tuple[float, float]]
    """The span of each setting, among those within the limit that cannot be told from the best."""
    limit: MetricLimit
    """As it was judged."""

    @property
    def found(self) -> bool:
        """Whether any settings met the limit."""
        return bool(self.tried["within_limit"].any())


def ranges_to_search(policy: Policy, vary: Ranges | None) -> dict[str, tuple[float, float]]:
    """As given, or else a wide range of the rule's main setting."""
    if not vary:
        vary = {dial.key: (dial.low, dial.high) for dial in dials_of(policy)[:1]}
    if not vary:
        raise InputError(
            tr(
                "The policy {name!r} has no usual setting to tune. Name one: --vary KEY=LOW:HIGH.",
                name=policy.name,
            )
        )
    for key, (low, high) in vary.items():
        if not -np.inf < low < high < np.inf:
            raise InputError(f"--vary {key}: " + tr("give LOW:HIGH with the lower number first."))
    if vary.keys() >= _IN_PLACE_OF.keys():
        raise InputError("--vary min_length_mm: " + tr("vary min_length_mm or min_weight_g, not both."))
    return {key: _range_of(key, low, high) for key, (low, high) in vary.items()}


def _range_of(key: str, low: float, high: float) -> tuple[float, float]:
    """A measure's is one that a regulation could name."""
    if key in _MEASURES and low <= 0:
        raise InputError(f"--vary {key}: " + tr("a limit must be above 0. Raise LOW."))
    if key == "days_per_week" and high > DAYS_IN_WEEK:
        raise InputError(f"--vary {key}: " + tr("a week has 7 days. Lower HIGH."))
    if key in _WHOLE_NUMBERS:
        low, high = math.ceil(low), math.floor(high)
        if low >= high:
            raise InputError(
                f"--vary {key}: " + tr("only whole numbers are tried. Give a range that holds two.")
            )
    return float(low), float(high)


def with_settings(policy: Policy, name: str, settings: Mapping[str, float]) -> Document:
    """The policy under a new name, with those settings of its own or of its rule."""
    document = document_of(policy) | {"name": name}
    for key, value in settings.items():
        in_rule = key not in _POLICY_KEYS or key in document.get("rule", {})
        document.pop(_IN_PLACE_OF.get(key, ""), None)
        set_key(document, f"rule.{key.removeprefix('rule.')}" if in_rule else key, value)
    return document


def search_settings(
    evaluate: Evaluate,
    policy: Policy,
    ranges: Ranges,
    *,
    ranking: Ranking,
    limit: MetricLimit,
    progress: Progress,
) -> Search:
    """Each round tries points in a box, and the next tries a smaller box around the best so far.

    Of settings that rank alike, as all do that have no risk, it takes the one with the most value or profit.
    """
    keys = list(ranges)
    lowest, highest = np.array(list(ranges.values())).T
    low, high = lowest, highest
    # With one setting, the next box reaches to the best point's neighbours.
    reach_share = 1 / (_POINTS_PER_SETTING - 1) if len(keys) == 1 else 0.3
    rounds = []
    samples: list[Array] = []
    for number in range(1, _ROUNDS + 1):
        points = _as_regulated(pd.DataFrame(_points_in(low, high), columns=keys), ranges)
        run, metrics = _metrics_at(evaluate, policy, points, number)
        ranking.require_among(metrics[0])
        Ranking(limit.metric).require_among(metrics[0], "--limit")
        judged = limit.as_judged_in(run)
        columns = {"objective": ranking.metric, "limited": limit.metric, "income": run.scenario.objective}
        points = points.assign(
            **{column: [each[metric].mean() for each in metrics] for column, metric in columns.items()}
        )
        rounds.append(points.assign(within_limit=judged.allows(points["limited"].to_numpy())))
        samples += [each[ranking.metric] for each in metrics]
        tried = pd.concat(rounds, ignore_index=True)
        leader = _best_row(tried, ranking, judged)
        best = tried.loc[leader, keys].to_numpy(float)
        reach = (high - low) * reach_share
        low = np.maximum(best - reach, lowest)
        high = np.minimum(best + reach, highest)
        progress(number, _ROUNDS + 1)
    tie_share = 0.0 if ranking.metric in UNSCALED else run.scenario.management.tie_share
    is_tied = np.array([_is_tie(samples[leader], each, tie_share) for each in samples])
    tied = tried[tried["within_limit"] & is_tied]
    spans = {key: (float(tied[key].min()), float(tied[key].max())) for key in keys if len(tied)}
    if any(key in _MEASURES for key in keys):
        tried = tried.drop_duplicates(keys, ignore_index=True)
    return Search(tried.drop(columns="income"), dict(zip(keys, best.tolist(), strict=True)), spans, judged)


def _is_tie(best: Array, other: Array, tie_share: float) -> bool:
    return bool(abs(best.mean() - other.mean()) <= tie_share * abs(best.mean())) or is_within_noise(
        best, other
    )


def points_in_a_round(ranges: Ranges) -> int:
    """How many policies each round of a search tries."""
    return _POINTS_PER_SETTING * len(ranges)


def _points_in(low: Array, high: Array) -> Array:
    """Even steps for one setting, and a Halton sequence for more; to four figures, so that they can be typed."""
    if len(low) == 1:
        in_unit_box = np.linspace(0, 1, _POINTS_PER_SETTING)[:, None]
    else:
        from scipy.stats import qmc

        in_unit_box = qmc.Halton(len(low), scramble=False).random(_POINTS_PER_SETTING * len(low))
    points = low + in_unit_box * (high - low)
    return np.clip(np.vectorize(significant)(points), low, high)


def _as_regulated(points: pd.DataFrame, ranges: Ranges) -> pd.DataFrame:
    """Days and vessels as whole numbers, and the other measures to three figures. Each point is tried once."""
    if not (measures := [key for key in points if key in _MEASURES]):
        return points
    rounded = {
        key: points[key].round()
        if key in _WHOLE_NUMBERS
        else points[key].map(lambda limit: float(f"{limit:.3g}"))
        for key in measures
    }
    within = {key: column.clip(*ranges[key]) for key, column in rounded.items()}
    return points.assign(**within).drop_duplicates(ignore_index=True)


def _metrics_at(
    evaluate: Evaluate, policy: Policy, points: pd.DataFrame, round_number: int
) -> tuple[Projections, list[dict[str, Array]]]:
    """With each point's metrics."""
    tries = {
        f"{policy.name}, try {round_number}.{place}": settings
        for place, settings in enumerate(points.to_dict("records"), 1)
    }
    try:
        run = evaluate([with_settings(policy, name, settings) for name, settings in tries.items()])
    except InputError as error:
        _blame_the_range(error, tries)
        raise
    return run, [run.metrics[name] for name in tries]


def _blame_the_range(error: InputError, tries: Mapping[str, Mapping[str, float]]) -> None:
    """A try is in no file of the user's, so a fault in one is a fault of ``--vary``."""
    for name, settings in tries.items():
        if fault := str(error).partition(f"policy.{name}.")[2]:
            values = ", ".join(f"{key} = {value:g}" for key, value in settings.items())
            message = tr("{values} cannot be tried. {fault}", values=values, fault=fault)
            raise InputError(f"--vary {', '.join(settings)}: {message}") from None


def _best_row(tried: pd.DataFrame, ranking: Ranking, limit: MetricLimit) -> int:
    miss = (tried["limited"] - limit.bound).abs().mask(tried["within_limit"], 0)
    return int(np.lexsort((-tried["income"], -ranking.sign * tried["objective"], miss))[0])
