"""What ``mse fit cpue`` says: its finding, and where the data cannot tell the fleet from the stock."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from mse.assessment.cpue.data import Trips
from mse.assessment.cpue.estimation import Standardised
from mse.assessment.cpue.trend import Trend, are_slight
from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, Severity, caution, detail
from mse.core.wording import change, percent

_CLEAR_INFLUENCE = 1.05
_WIDEST = 1000
"""The factor that the interval of the change may span."""
_LEAST_TRIPS = 5
_LEAST_VESSELS = 3
_MANY_THIN = 0.1
_ODD = 10
"""Times what is usual."""
_ODD_SHARE = 0.25
"""Of the period's other trips: the size at which one odd trip matters."""


def finding(trend: Trend, factors: pd.DataFrame) -> str:
    """The standardised change beside the raw one, and the factor that most sets them apart."""
    if trend.upper > _WIDEST * trend.lower:
        return tr("These trips cannot say how the stock changed: the index's interval is too wide.")
    sentences = [
        tr(
            "Between the start ({start}) and the end ({end}), the raw catch rate {raw}, and the standardised "
            "index {index} (95% interval {lower} to {upper}).",
            start=trend.start,
            end=trend.end,
            raw=_moved(trend.steps[0]),
            index=_moved(trend.steps[-1]),
            lower=change(trend.lower),
            upper=change(trend.upper),
        )
    ]
    if trend.lower <= 1 <= trend.upper:
        sentences.append(tr("So the index shows no clear change."))
    size = np.log(factors["influence"]).abs()
    if size.max() > np.log(_CLEAR_INFLUENCE):
        most = factors.loc[size.idxmax()]
        sentences.append(
            tr(
                "The changing mix of {factor} matters most: by itself it moved the raw rate by {change}.",
                factor=most["factor"],
                change=change(most["influence"]),
            )
        )
    else:
        sentences.append(
            tr(
                "Allowing for {factors:listed} makes little difference to that change.",
                factors=list(factors["factor"]),
            )
        )
    return " ".join(sentences)


def with_blanks_named(error: InputError, trips: Trips) -> InputError:
    """Where most rows lack a factor, that is why the rest cannot be fitted."""
    for note in trips.notes:
        if note.code == "cpue_blank_factor" and cast(int, note.values["count"]) > len(trips.catch):
            message = tr(
                "{count:,} rows have no {header} ({lines}), and the rest are too few to fit. Fill it in on each "
                "row, or name the other factors with --factors.",
                **{name: note.values[name] for name in ("count", "header", "lines")},
            )
            return InputError(f"{trips.source}: {message}")
    return error


def _moved(ratio: float) -> str:
    if change(ratio) == change(1):
        return tr("did not change")
    return (
        tr("rose {share}", share=percent(ratio - 1))
        if ratio > 1
        else tr("fell {share}", share=percent(ratio - 1))
    )


def notes(trips: Trips, found: Standardised) -> Iterator[Note]:
    """The gravest first."""
    labels = trips.calendar["label"]
    if found.confounded:
        apart = np.isnan(found.index) & (trips.count > 0)
        yield caution(
            "cpue_not_comparable",
            "There is no index for {periods:first_few}: too little of {factors:listed} is shared with the other "
            "periods to tell a change of fleet from a change of stock. The finding covers only the rest.",
            periods=list(labels[apart]),
            factors=found.confounded,
        )
    yield from _periods_without_catch(trips, found)
    yield from _odd_trips(trips, found)
    yield from _few_links(trips, found)
    yield from _thin_periods(trips, found)
    if nested := [
        each.header for each in trips.factors if each.header not in [*found.effects, *found.confounded]
    ]:
        yield caution(
            "cpue_aliased",
            "The effect of {factors:listed} cannot be told from that of {others:listed}, as when no vessel ever "
            "changes port. The index allows for both, but their effects are shown as one.",
            factors=nested,
            others=list(found.effects) or [trips.step],
        )
    if tied := [header for header, each in found.effects.items() if _has_blanks(trips, header, each.log)]:
        yield detail(
            "cpue_effects_tied",
            "Some effects of {factors:listed} are blank, since their trips never overlap with the others'.",
            factors=tied,
        )
    if trips.vessel is None and not trips.is_one_vessel:
        yield caution(
            "cpue_no_vessel",
            "Vessels are not allowed for, so better boats still pass for more stock. If the table has them, name "
            "them with --column vessel=HEADER, and in any --factors.",
        )
    else:
        yield caution(
            "cpue_creep",
            "A vessel that gets better at fishing over time still passes for more stock: such creep is not "
            "removed, and could hide a fall.",
        )


def _has_blanks(trips: Trips, header: str, log_effects: Array) -> bool:
    level = next(factor.level for factor in trips.factors if factor.header == header)
    return bool((np.isnan(log_effects) & (np.bincount(level, trips.catch) > 0)).any())


def _periods_without_catch(trips: Trips, found: Standardised) -> Iterator[Note]:
    if (empty := found.index == 0).any():
        note = caution(
            "cpue_no_catch",
            "Nothing was caught in {periods:first_few}, despite fishing. The finding and the index in index.csv "
            "leave them out.",
            periods=list(trips.calendar["label"][empty]),
        )
        yield note if trips.count[empty].sum() >= _LEAST_TRIPS else replace(note, severity=Severity.DETAIL)


def _odd_trips(trips: Trips, found: Standardised) -> Iterator[Note]:
    """A wild catch raises its period's index, and a wild effort lowers it."""
    expected = np.nan_to_num(found.expected)
    catch_of_others = trips.by_period(trips.catch)[trips.period] - trips.catch
    expected_of_others = trips.by_period(expected)[trips.period] - expected
    # Products rather than ratios, since either may be 0.
    is_high = trips.catch * expected_of_others > _ODD * expected * catch_of_others
    # A number that is wild enough drags its own vessel's effect along, and so hides from the fit.
    is_high |= trips.catch > _ODD**2 * _usual(trips, trips.catch)
    is_low = (trips.effort > _ODD * _usual(trips, trips.effort)) & (expected > trips.catch)
    matters = is_high & (trips.catch > _ODD_SHARE * catch_of_others)
    matters |= is_low & (expected - trips.catch > _ODD_SHARE * expected_of_others)
    rows = np.flatnonzero(matters & (trips.count[trips.period] >= _LEAST_TRIPS))
    if len(rows):
        yield caution(
            "cpue_odd_trips",
            "A catch or an effort far above the usual moves its period's index, on line {lines:first_few}. Check "
            "it for a slip.",
            lines=[str(line) for line in trips.lines[rows[np.argsort(-trips.catch[rows])]]],
        )


def _usual(trips: Trips, values: Array) -> Array:
    """For each trip, the median of its vessel's values above zero, or else of those of its first factor's level."""
    positive = pd.Series(values).where(values > 0)
    return positive.groupby(trips.factors[0].level).transform("median").to_numpy()


def _few_links(trips: Trips, found: Standardised) -> Iterator[Note]:
    """A cut in time that hardly any vessel crosses: the level on one side of it rests on those few."""
    if trips.vessel is None:
        return
    used = (found.index > 0)[trips.period] & (trips.catch > 0)
    seen = pd.Series(trips.period[used]).groupby(trips.vessel[used]).agg(["min", "max"])
    cuts = np.flatnonzero(found.index > 0)[1:]
    before = np.searchsorted(np.sort(seen["min"]), cuts)
    gone = np.searchsorted(np.sort(seen["max"]), cuts)
    crossing = before - gone
    is_weak = (crossing < _LEAST_VESSELS) & (np.minimum(gone, len(seen) - before) > crossing)
    if is_weak.any():
        weakest = np.flatnonzero(is_weak)[crossing[is_weak].argmin()]
        yield caution(
            "cpue_few_links",
            "Only {count} of the vessels fished both before {period} and from then on. The change across that "
            "time rests on them alone.",
            count=int(crossing[weakest]),
            period=trips.calendar["label"][cuts[weakest]],
        )


def _thin_periods(trips: Trips, found: Standardised) -> Iterator[Note]:
    slight = are_slight(found.index, trips.count)
    if slight.any():
        yield detail(
            "cpue_slight_periods",
            "The index of {periods:first_few} rests on one or two trips, so the finding leaves it out.",
            periods=list(trips.calendar["label"][slight]),
        )
    known = (found.index > 0) & ~slight
    thin = trips.count < _LEAST_TRIPS
    if trips.vessel is not None:
        thin |= trips.vessels_by_period() < _LEAST_VESSELS
    thin = thin[known]
    if not thin.any():
        return
    values = {
        "periods": list(trips.calendar["label"][known][thin]),
        "trips": _LEAST_TRIPS,
        "vessels": _LEAST_VESSELS,
    }
    if thin.mean() > _MANY_THIN or thin[0] or thin[-1]:
        yield caution(
            "cpue_thin_periods",
            "The index of {periods:first_few} rests on under {trips} trips or under {vessels} vessels, and is "
            "rough. A longer --step would steady it.",
            **values,
        )
    else:
        yield detail(
            "cpue_some_thin_periods",
            "The index of {periods:first_few} rests on under {trips} trips or under {vessels} vessels.",
            **values,
        )
