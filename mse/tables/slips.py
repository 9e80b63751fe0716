"""A catch or an effort so far from its neighbours that a digit or a unit has probably slipped.

No model can be relied on to find one: most take the catch as exact, and bend to fit it.
"""

from collections.abc import Iterator

import numpy as np

from mse.core.arrays import Array, Flags, Ints, Labels
from mse.core.messages import tr
from mse.core.notes import Note, caution

SLIP_CODES = ("table_odd_catch", "table_odd_effort", "table_step_in_catch", "table_step_in_effort")

_FEWEST_VALUES = 5
_LOG_ODD = np.log(5)
"""A slipped digit is tenfold, less what the neighbours differ by anyway."""
_USUAL_CHANGES = 4
"""An odd value is also this many of the series' median changes away, in logs."""
_LOG_HIGH = np.log(3)
"""Enough where the catch rate is odd too."""
_LOG_ORDINARY = np.log(2)
_LOG_JUMP = np.log(100)
_LOG_STEP = np.log(300)
_LASTING_PERIODS = {"month": 12, "week": 52, "day": 60}
"""Long enough that a closed season is not taken for a change of unit."""
_LASTING_YEARS = 3


def slip_cautions(
    catch: Array, effort: Array | None, *, step: str, lines: Ints, labels: Labels
) -> Iterator[Note]:
    """For a series in order of time, whose periods are a ``step`` long. Zeros and NaN are passed over."""
    columns = [("catch", tr("catch"), catch, effort), ("effort", tr("effort"), effort, catch)]
    for role, name, values, other in columns:
        if values is None or len(rows := np.flatnonzero(values > 0)) < _FEWEST_VALUES:
            continue
        logs = np.log(values[rows])
        beside = None if other is None else np.log(np.where(other[rows] > 0, other[rows], np.nan))
        for at in _steps(logs, beside, _LASTING_PERIODS.get(step, _LASTING_YEARS))[:1]:
            yield caution(
                f"table_step_in_{role}",
                "From line {line} ({period}) the {name} is on another scale: it goes from {before:amount} to "
                "{after:amount}, and stays there. Check that its unit does not change, as between tonnes and kg.",
                line=int(lines[rows[at]]),
                period=str(labels[rows[at]]),
                name=name,
                before=float(values[rows[at - 1]]),
                after=float(values[rows[at]]),
            )
        is_odd = _are_odd(logs, beside, is_yearly=step == "year", is_effort=role == "effort")
        if len(odd := np.flatnonzero(is_odd)):
            places = [tr("line {line} ({period})", line=lines[row], period=labels[row]) for row in rows[odd]]
            yield caution(
                f"table_odd_{role}",
                "The {name} on {places:first_few} is far from those around it: {value:amount} beside about "
                "{usual:amount}. Check for a slip of a digit or of the unit.",
                name=name,
                places=places,
                value=float(values[rows[odd[0]]]),
                usual=float(np.nanmedian(_neighbours(values[rows])[:, odd[0]])),
            )


def _neighbours(values: Array) -> Array:
    """The two before and the two after each value, as four rows."""
    padded = np.pad(values.astype(float), 2, constant_values=np.nan)
    return np.array([padded[start : start + len(values)] for start in (0, 1, 3, 4)])


def _excess(logs: Array) -> Array:
    """How far each is above all its neighbours or, as a negative number, below them all."""
    around = _neighbours(logs)
    return logs - np.clip(logs, np.fmin.reduce(around), np.fmax.reduce(around))


def _far(logs: Array) -> float:
    """The excess that is odd in this series."""
    changes = np.abs(np.diff(logs[np.isfinite(logs)]))
    return float(max(_LOG_ODD, _USUAL_CHANGES * np.median(changes))) if len(changes) else np.inf


def _are_odd(logs: Array, beside: Array | None, *, is_yearly: bool, is_effort: bool) -> Flags:
    """``beside`` is the effort of a catch, or the reverse. Where both move, the fishing itself changed."""
    excess = _excess(logs)
    is_high, is_low = excess > _far(logs), -excess > _far(logs)
    # A fishery's first year may be tiny. A closure empties a week or a month, even of boats that fish on for
    # other species.
    is_low[0] &= -excess[0] > _LOG_STEP
    if beside is None:
        return is_high | (is_low & is_yearly)
    ratio = logs - beside
    is_high |= (excess > _LOG_HIGH) & (_excess(ratio) > _far(ratio))
    is_low &= is_yearly or (is_effort and -_excess(ratio) > _far(ratio))
    moves_too = np.sign(excess) * _excess(beside) > _LOG_ORDINARY
    return (is_high | is_low) & ~moves_too


def _steps(logs: Array, beside: Array | None, lasting: int) -> list[int]:
    """Where the level changes about a thousandfold, with two values or more on each side."""
    found = []
    for at in (np.flatnonzero(np.abs(np.diff(logs)[1:-1]) > _LOG_JUMP) + 2).tolist():
        sign = np.sign(logs[at] - logs[at - 1])
        before, after = sign * logs[max(at - lasting, 0) : at], sign * logs[at : at + lasting]
        is_clean = after[:2].min() - before[-2:].max() > _LOG_JUMP
        moves_too = beside is not None and sign * (beside[at] - beside[at - 1]) > _LOG_ODD
        if is_clean and not moves_too and np.median(after) - np.median(before) > _LOG_STEP:
            found.append(at)
    return found
