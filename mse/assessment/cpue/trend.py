"""The change in an index from the start of the series to its end."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.assessment.cpue.estimation import LARGEST_SD, Standardised
from mse.core.arrays import Array, Flags, Ints
from mse.core.messages import tr

_MOST_STRAY_TRIPS = 2
_LEAST_USUAL_TRIPS = 5
_LEAST_YEARS = 1.5
"""A series that spans more is compared year with year."""


class Trend(NamedTuple):
    """The end of the series over its start."""

    start: str
    end: str
    steps: Array
    """Of the raw catch rate, and then after each factor in turn."""
    sd: float
    """Of the log of the last of them."""
    lower: float
    upper: float


def are_slight(index: Array, trips: Ints) -> Flags:
    """The periods of one or two trips, where most have far more and enough of those are left to compare."""
    known = index > 0
    slight = known & (trips <= _MOST_STRAY_TRIPS)
    return slight & ((known & ~slight).sum() > 1 and bool(np.median(trips[known]) >= _LEAST_USUAL_TRIPS))


def trend_of(found: Standardised, calendar: pd.DataFrame, step: str, trips: Ints) -> Trend:
    """The ratio of geometric means, over periods that have an index above zero and more than a stray trip or two."""
    known = (found.index > 0) & ~are_slight(found.index, trips)
    first, last = _ends(calendar[known], step)
    weights = np.zeros(len(calendar))
    weights[known] = last - first
    steps = np.exp(np.log(found.steps[:, known]) @ weights[known])
    sd = min(found.sd_of(weights), LARGEST_SD)
    lower, upper = map(float, found.interval(steps[-1], np.array(sd)))
    labels = calendar["label"][known]
    return Trend(_span(labels[first > 0]), _span(labels[last > 0]), steps, sd, lower, upper)


def _ends(calendar: pd.DataFrame, step: str) -> tuple[Array, Array]:
    """Each period's weight in the start, and in the end.

    Those are the first and last twelve months, in the months that both have, so that a season is no trend. In a
    shorter series they are the first and last third.
    """
    place = np.arange(len(calendar))
    if "month" in calendar and "year" in calendar:
        months = (12 * calendar["year"] + calendar["month"]).to_numpy()
        last = months > months[-1] - 12
        first = (months < months[0] + 12) & ~last
        common = np.intersect1d(months[first] % 12, months[last] % 12)
        if np.ptp(months) > 12 * _LEAST_YEARS and len(common):
            return _by_month(first, months % 12, common), _by_month(last, months % 12, common)
    count = 1 if step == "year" else max(1, len(place) // 3)
    return (place < count) / count, (place[::-1] < count) / count


def _by_month(chosen: Flags, month: Ints, common: Ints) -> Array:
    chosen = chosen & np.isin(month, common)
    return chosen / np.maximum(np.bincount(month, chosen), 1)[month] / len(common)


def _span(labels: pd.Series) -> str:
    first, last = labels.iloc[0], labels.iloc[-1]
    return first if first == last else tr("{first} to {last}", first=first, last=last)
