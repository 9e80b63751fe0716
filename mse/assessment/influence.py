"""Rows that decide a fit alone, and stocks that a fit empties, for maximum likelihood and regressions.

A model names its suspect rows, and says how to estimate its main quantity without some. A row that is left out
still takes its catch from the stock: only its observation goes.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mse.assessment.summaries import estimate_in_words, estimate_summary
from mse.core.arrays import Array, Ints, Labels
from mse.core.messages import tr, tr_n
from mse.core.notes import Note, Severity, caution

NEARLY_NOTHING = 0.02
"""A stock with less than this share of its peak left has been fished to nothing."""

_NEIGHBOURS = 3
_ODD_FACTOR = 3.0
_ODD_SDS = 4.0
_SD_OVER_MEDIAN_DEVIATION = 1.4826
_SUSPECT_SHIFT = 1.3
"""In standard errors, by the linear approximation."""
_SUSPECT_LEVERAGE = 0.9
_MOST_SUSPECTS = 2
_MATERIAL_FACTOR = 1.2
_NOTICEABLE_FACTOR = 1.05
_MUCH_WIDER = 4.0
_NARROW_FACTOR = 4.0


class Interval(NamedTuple):
    """An estimate above 0, with its 95% interval. An end that is open is 0, infinite or NaN."""

    estimate: float
    lower: float
    upper: float

    @classmethod
    def from_log(cls, centre: float, half_width: float) -> "Interval":
        """One that is symmetric in the logs."""
        with np.errstate(over="ignore"):
            return cls(*np.exp([centre, centre - half_width, centre + half_width]).tolist())

    @property
    def log_width(self) -> float:
        """Infinite if an end is open."""
        is_closed = self.lower > 0 and np.isfinite(self.upper)
        return float(np.log(self.upper) - np.log(self.lower)) if is_closed else np.inf

    def excludes(self, value: float) -> bool:
        """Whether the value lies beyond an end."""
        return value < self.lower or value > self.upper


class Influence(NamedTuple):
    """Rows without which a fit says something else."""

    rows: Ints
    without: Interval | None
    """None if the other rows give no estimate."""


def odd_rows(rates: Array) -> Ints:
    """The catch rates that are far from their neighbours' median, whatever the model. NaN and 0 are passed over.

    Residuals cannot find these: a fit may bend to pass through one, and several hide each other.
    """
    rows = np.flatnonzero(rates > 0)
    if len(rows) <= 2 * _NEIGHBOURS:
        return rows[:0]
    logs = np.log(rates[rows])
    padded = np.pad(logs, _NEIGHBOURS, mode="reflect")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
    deviations = np.abs(logs - np.median(windows, axis=1))
    sd = _SD_OVER_MEDIAN_DEVIATION * np.median(np.abs(np.diff(logs))) / np.sqrt(2)
    return rows[deviations > max(np.log(_ODD_FACTOR), _ODD_SDS * sd)]


def suspect_rows(rows: Ints, residuals: Array, jacobian: Array) -> list[Ints]:
    """The few rows that are worth a refit, each on its own, by Cook's distance and by leverage.

    Parameters
    ----------
    rows : array of int (residual,)
        The row of each residual.
    residuals : array (residual,)
        On a scale on which they share one variance.
    jacobian : array (residual, parameter)
        Their slopes.
    """
    spare = len(rows) - jacobian.shape[1]
    squares = float(residuals @ residuals)
    if spare < 3 or not squares > 0 or not np.isfinite(jacobian).all():
        return []
    leverage = np.square(np.linalg.qr(jacobian)[0]).sum(axis=1)
    free_share = np.maximum(1 - leverage, 1e-12)
    # An odd row inflates the variance that would judge it, so each is judged by that of the others.
    variance = np.maximum(squares - residuals**2 / free_share, 1e-12 * squares) / (spare - 1)
    shift = np.abs(residuals) * np.sqrt(leverage / variance) / free_share
    shift[leverage > _SUSPECT_LEVERAGE] += _SUSPECT_SHIFT
    worst = np.argsort(-shift, stable=True)[:_MOST_SUSPECTS]
    return [rows[[place]] for place in worst if shift[place] >= _SUSPECT_SHIFT]


def find_influence(
    whole: Interval,
    suspects: Iterable[Ints],
    refit: Callable[[Ints], Interval | None],
    odd: Ints | None = None,
) -> Influence | None:
    """The first set of suspects without which the estimate is another, or is far less sure.

    The ``odd`` rows are tried first, and together. As they are doubtful already, a smaller move counts.
    """
    sets = [*([] if odd is None else [odd]), *suspects]
    for rows in {tuple(rows): rows for rows in sets if len(rows)}.values():
        without = refit(rows)
        if _differs(whole, without, is_odd=odd is not None and bool(np.isin(rows, odd).all())):
            return Influence(rows, without)
    return None


def _differs(whole: Interval, without: Interval | None, *, is_odd: bool) -> bool:
    material = np.log(_MATERIAL_FACTOR)
    # An interval that is already wide claims little, and has its own caution.
    is_narrow = whole.log_width < np.log(_NARROW_FACTOR)
    if without is None:
        return is_narrow
    if is_narrow and without.log_width > _MUCH_WIDER * max(whole.log_width, material):
        return True
    # Chance alone seldom lets a row widen the interval several times over, so a smaller move then counts.
    if is_odd or whole.log_width > _MUCH_WIDER * without.log_width:
        material = np.log(_NOTICEABLE_FACTOR)
    moved = abs(np.log(without.estimate / whole.estimate)) > material
    return bool(moved and (whole.excludes(without.estimate) or without.excludes(whole.estimate)))


def influence_warning(
    influence: Influence, lines: Ints, parameter: str, fix: str = "", periods: Labels | None = None
) -> Note:
    """The caution. ``lines`` holds each row's line or lines in the file, and ``fix`` says what to do.

    A series gives the labels of its ``periods`` too: one that adds up several lines is known by the first of them.
    """
    named = sorted({int(line) for line in lines[influence.rows].flat})
    places = [str(line) for line in named]
    if periods is not None:
        places = [f"{lines[row]} ({periods[row]})" for row in influence.rows]
    if influence.without is None:
        outcome = tr("there is no estimate of {parameter}", parameter=parameter)
    else:
        estimate, lower, upper = influence.without
        words = estimate_in_words(estimate_summary({parameter: (estimate, np.nan, lower, upper)}), parameter)
        outcome = tr("{parameter} is {estimate}", parameter=parameter, estimate=words)
    text = tr_n(
        "The fit hangs on line {lines:first_few}: without that observation, {outcome}. Check it.",
        "The fit hangs on lines {lines:first_few}: without those observations, {outcome}. Check them.",
        len(places),
        lines=places,
        outcome=outcome,
    )
    without = None if influence.without is None else list(influence.without)
    values = {"lines": named, "parameter": parameter, "without": without}
    return Note("fit_influential_rows", Severity.CAUTION, f"{text} {fix}".strip(), values)


def emptied_row(left: Array, peak: float) -> int | None:
    """The row after whose catch least of the stock is ``left``, if that is next to nothing."""
    row = int(np.argmin(left))
    return row if left[row] < NEARLY_NOTHING * peak else None


def emptied_warnings(row: int | None, lines: Ints) -> Iterator[Note]:
    """The caution for the row that :func:`emptied_row` found."""
    if row is not None:
        yield caution(
            "fit_stock_emptied",
            "The fitted stock is fished to nothing: under {share:.0%} of it is left after line {line}. That is "
            "seldom true, and it pins the estimate to the catch, so the interval is too narrow.",
            share=NEARLY_NOTHING,
            line=int(lines[row]),
        )
