"""What ``mse condition`` stores in ``Result.facts``."""

from typing import NotRequired, TypedDict

from mse.core.documents import Document
from mse.inputs.today import EvidenceGrade


class TodaysFishery(TypedDict):
    """The fishery that takes the observed catch."""

    f_month: list[float]
    """The median, 2.5% point and 97.5% point of the mean F in an open month."""
    min_weight_g: float
    closed_months: list[int]
    """From 1."""
    closure: NotRequired[str]
    """The ``Calendar.text`` of those months and the closed dates, if there are any."""


class ConditionFacts(TypedDict):
    """Results that earlier versions stored lack the keys that are not required."""

    scenario: Document
    """The conditioned scenario, with its draws inside it."""
    model: str
    """The assessment model that was fitted."""
    failed: list[str]
    """The diagnostics that failed. Each withholds every recommendation made from the scenario."""
    evidence: NotRequired[EvidenceGrade]
    landings: NotRequired[tuple[float, float, str] | None]
    """The model's yearly catch, the data's, and their unit; a list once stored. None if the fit has no catches."""
    today: NotRequired[TodaysFishery | None]
    """None unless conditioning solved for today's F."""
    x_title: str
    """Of ``x`` in the table ``beside_data``."""
