"""The minimum size and closure that each fleet segment really has under a stored policy."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from mse.core.calendars import Calendar
from mse.core.documents import Document
from mse.core.messages import tr
from mse.core.wording import listed
from mse.inputs.closures import calendar_of
from mse.inputs.lengths import LengthWeight
from mse.inputs.measures import Measures
from mse.inputs.policy import SegmentPolicy


class Terms(NamedTuple):
    """The rules that a segment may have of its own."""

    size_g: float
    length_mm: float | None
    """If that is how the size was given."""
    calendar: Calendar

    @classmethod
    def of(cls, row: pd.Series, measures: Measures) -> "Terms":
        """Those that a table's row states for the whole fleet."""
        return cls(row["min_weight_g"], measures.min_length_mm, Calendar.from_text(row["closed_months"]))


def terms_by_segment(usual: Terms, policy: Document, scenario: Document) -> dict[str, Terms]:
    """For every segment of the scenario. It is empty unless the policy treats segments apart."""
    if not (stated := policy.get("segments")):
        return {}
    found = {}
    for name in scenario["fleet"]["segments"]:
        own, terms = SegmentPolicy.model_validate(stated.get(name, {})), usual
        if own.min_length_mm:
            relation = LengthWeight.model_validate(scenario["stock"]["length_weight"])
            terms = terms._replace(size_g=relation.weight_g(own.min_length_mm), length_mm=own.min_length_mm)
        elif own.min_weight_g is not None:
            terms = terms._replace(size_g=own.min_weight_g, length_mm=None)
        if (own.closed_months, own.closed) != (None, None):
            terms = terms._replace(calendar=calendar_of(own.closed_months or (), own.closed or ()))
        found[name] = terms
    return found


def for_segments(phrases: Mapping[str, list[str]]) -> list[str]:
    """Each segment's phrases, once each. One that does not hold for all says whom it is for."""
    holders: dict[str, list[str]] = {}
    for segment, own in phrases.items():
        for phrase in own:
            holders.setdefault(phrase, []).append(tr("“{name}”", name=segment))
    return [
        phrase
        if len(names) == len(phrases)
        else tr("{rule} for {segments}", rule=phrase, segments=listed(names))
        for phrase, names in holders.items()
    ]
