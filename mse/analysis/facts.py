"""What each job keeps in ``run.json``: the ``inputs`` that repeat it, and its single findings, the ``facts``.

These are stored as JSON, so a number that would be infinite or NaN is None. A key is ``NotRequired`` if some
stored results lack it.
"""

from typing import Literal, NotRequired, TypedDict

from mse.core.documents import Document
from mse.tables.read import ReadOptions

Side = Literal["below", "above"]

Reversal = Literal["loss", "gain", "safe", "unsafe"]
"""A loss or a gain by the subject of the advice, or today's rules being within the risk limit or not."""


class LimitFacts(TypedDict):
    """What a recommended policy had to meet; see :class:`mse.analysis.recommendation.Limits`."""

    max_effort: float | None
    """None if there was no limit."""
    min_spawner_share: float
    min_chance: float
    max_risk: float
    tie_share: float
    max_cost: float | None
    """None if there was no limit."""
    largest_size_g: NotRequired[float | None]
    """None if there was no limit."""
    limit_share: float


class Influence(TypedDict):
    """The input that a gain follows most closely, and the tenth of draws in which it is worst."""

    key: str
    name: str
    side: Side
    threshold: float
    gain: float
    """The mean gain in those draws, as a share of today's value."""


class JudgementFacts(TypedDict, total=False):
    """What the rule for recommending found. The table ``choices`` holds the policies that these name."""

    verdict: str
    """A value of :class:`mse.analysis.recommendation.Verdict`."""
    recommended: str | None
    subject: str | None
    """The recommended policy or, without one, the nearest to it. The reversals are about this."""
    tied_with: list[str]
    """The first few others that cannot be told from the recommended policy."""
    best_tied_with: list[str]
    """The same for the policy with the most value or profit at any effort."""
    limits: LimitFacts
    reversed_by: Reversal | None
    influence: Influence | None
    unfished_risk: float
    """In the closed loop, the risk of a stock that was never fished."""
    first_risk_year: int
    """In the closed loop, the first year in which risk was judged."""


class GridInputs(TypedDict):
    """The arguments of ``mse.grid``."""

    scenario: Document
    policies: Document
    draws: int
    segments: NotRequired[bool]
    also: list[Document]
    keep_draws: NotRequired[bool]


class GridFacts(JudgementFacts):
    """The findings of ``mse.grid``."""

    reference: str
    best: str
    """The policy with the highest mean objective, whatever the limits."""
    objective: str
    """``value``, or ``profit`` if the scenario has costs."""


class RunInputs(TypedDict):
    """The arguments of ``mse.run``."""

    scenario: Document
    policies: Document
    replicates: int
    years: int
    deterministic: bool
    segments: bool
    vessels: bool
    objective: NotRequired[str | None]


class ManagementFacts(TypedDict):
    """The scenario's ``[management]``, with its defaults filled in."""

    first_month: int
    biomass_month: int | None
    limit_share: float
    collapse_share: float
    low_year_quantile: float
    max_risk: float
    discount_rate: float
    max_effort: NotRequired[float | None]
    largest_size_g: NotRequired[float | None]
    min_spawner_share: NotRequired[float]
    min_chance: NotRequired[float]
    tie_share: NotRequired[float]


class MsyFacts(TypedDict):
    """What a run's Kobe plot rests on."""

    replicates: int
    """Those whose MSY was sought: none where mortality or growth changes."""
    with_peak: int
    """Those of them in which yield has a true maximum."""


class RunFacts(JudgementFacts):
    """The findings of ``mse.run``."""

    reference: str
    best: str | None
    """The leader on ``ranked_by`` among the policies within the risk limit."""
    objective: str
    """``value``, or ``profit`` if the scenario has costs. The recommendation is judged by it."""
    ranked_by: NotRequired[str]
    """As :meth:`mse.core.ranking.Ranking.parse` reads it. Without it, the ranking is by ``objective``."""
    ranked_tied_with: NotRequired[str | None]
    """The next within the risk limit, if noise could explain the lead of ``best`` over it."""
    management: ManagementFacts
    msy: NotRequired[MsyFacts]


class ReferenceInputs(TypedDict):
    """The arguments of ``mse.reference``."""

    scenario: Document
    policies: Document | None
    max_f: float
    segments: NotRequired[bool]


class ReferenceFacts(TypedDict):
    """The findings of ``mse.reference``."""

    policy: Document
    """The policy whose minimum size and closure hold at every F."""


class SensitivityInputs(TypedDict):
    """The arguments of ``mse.sensitivity``."""

    scenario: Document
    policies: Document
    policy: str
    metric: str
    gain: bool
    method: str
    samples: int
    years: int | None
    """None if the equilibrium grid was used."""
    segments: bool


class SensitivityFacts(TypedDict):
    """The findings of ``mse.sensitivity``."""

    reference: str
    objective: str
    policies: int
    """How many policies the value of information chooses among."""
    within_limits: NotRequired[int]
    """How many of those the rule for recommending allows, by their effort and spawners."""


class TuneInputs(TypedDict):
    """The arguments of ``mse.tune``."""

    scenario: Document
    policies: Document
    policy: str
    vary: dict[str, tuple[float, float]]
    """The range of each setting. It is read back from a folder as a list."""
    objective: str
    limit: str
    replicates: int
    years: int
    segments: NotRequired[bool]


class TuneFacts(JudgementFacts):
    """The findings of ``mse.tune``."""

    tuned: str
    """The tuned policy's name in the summary."""
    settings: dict[str, float]
    limited: str
    """The metric that ``bound`` limits."""
    bound: float
    found: bool
    """Whether any setting met the limit."""
    confirmed: bool
    """Whether the best one also met it on fresh replicates."""
    not_least_costly: NotRequired[bool]
    """Whether it passed the rule, but is not recommended because another setting may earn more."""
    reference: NotRequired[str]
    objective: NotRequired[str]
    """``value``, or ``profit`` if the scenario has costs. The recommendation is judged by it."""
    tied_settings: NotRequired[dict[str, tuple[float, float]]]
    """The span of each setting among those within the limit that cannot be told from the best."""
    risk_allowed_for: NotRequired[float]
    """The part of ``bound`` that is the unfished stock's own risk."""


class SweepInputs(TypedDict):
    """The arguments of ``mse.sweep``."""

    file: Document
    settings: Document


class SweepFacts(JudgementFacts):
    """The findings of ``mse.sweep``. A sweep in which no cell finished has only the first four."""

    cells: int
    computed: int
    """The cells that were computed this time, and not found in the folder."""
    failed: int
    cell_seconds: float
    """The time that those cells took, summed over workers."""
    reference: NotRequired[str]
    objective: NotRequired[str]
    """``profit`` if any cell has costs, or else ``value``. The recommendation is judged by it."""
    best: NotRequired[str]
    """The policy with the greatest mean gain over the cells, whatever the limits."""
    ranked_by: NotRequired[str]
    """The metric of the regrets, as :meth:`mse.core.ranking.Ranking.parse` reads it."""
    least_regret: NotRequired[str | None]
    """Among the policies that are always within the sweep's limit, or else among all."""
    ranked_tied_with: NotRequired[str | None]
    by_amount: NotRequired[bool]
    """Whether regrets are ordered by their amounts, and not as shares of the best."""
    no_amounts: NotRequired[str | None]
    """Why regrets have no amounts: an arbitrary ``scale``, or more than one ``currency``."""
    currency: NotRequired[str | None]


class CalibrateInputs(ReadOptions):
    """The arguments of ``mse.calibrate``."""

    scenario: Document
    targets: dict[str, str]
    """The table's ``name``, and its content in ``base64``."""
    fit: list[str]
    hold_out: list[str]
    policies: Document
    pull: float
    fit_draws: int
    draws: int


class CalibrateFacts(TypedDict):
    """The findings of ``mse.calibrate``."""

    reference: str


class AdviseInputs(TypedDict):
    """The arguments of ``mse.advise``. Advice from a table also holds the options of its cohort fit."""

    source: Document
    """A scenario, or a table's ``name`` and its content in ``base64``."""
    policies: Document | None
    draws: int
    replicates: int
    years: int
    try_dates: NotRequired[bool]
    closable_share: NotRequired[float]


class AdviseFacts(JudgementFacts):
    """The findings of ``mse.advise``."""

    tested_measures: NotRequired[dict[str, Document]]
    """The further measures and the ``segments`` of each tested policy that has some, by its name."""
    evidence: str
    """``data``, ``assumptions`` or ``none``."""
    reference: str
    best: str
    objective: str
    chance_below_limit: float
    """That the last twelve months' spawners were under the limit."""
    data_end: list[int] | None
    """The year and month of the last data."""
    cautions: list[str]
    scenario: Document
    fit: Document | Literal[False]
    """The cohort fit's own facts; False for advice from a scenario."""
