"""From the trips to the index, each factor's effects, and the change over the whole series."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mse.assessment.cpue.data import Trips
from mse.assessment.cpue.design import Design, design_of
from mse.assessment.cpue.equations import fit_log_effects
from mse.assessment.cpue.errors import Errors, errors_of
from mse.core.arrays import Array, Flags, Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.threads import Progress

MOST_EFFECTS = 5000
"""Several square matrices of this side are held at once."""
LARGEST_SD = 10
"""On the log scale. A larger one says no more, and would overflow."""
_LEAST_SPARE_TRIPS = 3
_DAYS_A_WEEK = 7


class Relative(NamedTuple):
    """The log effect of each level of a term, less their mean over its trips. NaN where the data do not say."""

    log: Array
    sd: Array


@dataclass(frozen=True, kw_only=True)
class Standardised:
    """A fitted model. Its arrays have a value for every period or level of the trips, fitted or not."""

    steps: Array
    """``[1 + factor, period]``: the raw catch rate, then the index after each factor in turn is allowed for."""
    sd: Array
    """Of the log index, against its own mean."""
    effects: dict[str, Relative]
    """By header, for each factor that can be told from those before it."""
    confounded: list[str]
    """The factors that cannot be told from time."""
    expected: Array
    """Each trip's catch; NaN where its period, vessel or gear caught nothing at all."""
    errors: Errors
    columns: Ints
    """Each period's place among the coefficients, or −1."""

    @property
    def index(self) -> Array:
        """Catch for a unit of the average fleet's effort. NaN in a period that cannot be compared with the rest."""
        return self.steps[-1]

    def interval(self, estimate: Array, sd: Array) -> tuple[Array, Array]:
        """The ends of the 95% interval, from the standard error of the estimate's log."""
        reach = np.exp(self.errors.reach * np.minimum(sd, LARGEST_SD))
        return estimate / reach, estimate * reach

    def sd_of(self, weights: Array) -> float:
        """The standard error of a weighted sum of the periods' log index."""
        used = weights != 0
        response = weights[used] @ self.errors.inverse_information[self.columns[used]]
        return float(self.errors.sd(response[None])[0])


def standardise(trips: Trips, progress: Progress) -> Standardised:
    """Fit the periods with one factor more at a time, so that each factor's influence shows."""
    every_term = [trips.period, *(factor.level for factor in trips.factors)]
    # A level that never caught anything has an effect of 0, and says nothing of the others.
    caught = [np.bincount(codes, trips.catch) > 0 for codes in every_term]
    fitted = np.all([flags[codes] for flags, codes in zip(caught, every_term, strict=True)], axis=0)
    terms = [(flags.cumsum() - 1)[codes[fitted]] for flags, codes in zip(caught, every_term, strict=True)]
    catch, effort = trips.catch[fitted], trips.effort[fitted]
    design = _checked_design(trips, terms, catch > 0)

    periods = np.flatnonzero(caught[0])
    compared = periods[design.comparable[0]]
    steps = np.full((len(terms), len(trips.calendar)), np.nan)
    steps[0] = trips.by_period(trips.catch) / np.where(trips.count > 0, trips.by_period(trips.effort), np.nan)
    coefficients = np.log(np.bincount(terms[0], catch) / np.bincount(terms[0], effort))
    for term in range(1, len(terms)):
        if more := design.width(term + 1) - len(coefficients):
            start = np.pad(coefficients, (0, more))
            coefficients = _refitted(trips.source, design, catch, effort, start)
        steps[term, steps[0] == 0] = 0
        steps[term, compared] = _scaled(
            np.exp(coefficients[: len(periods)][design.comparable[0]]), trips, compared
        )
        progress(term, len(terms))

    expected = np.full(len(fitted), np.nan)
    expected[fitted] = effort * np.exp(design.matrix @ coefficients)
    vessel = None if trips.vessel is None else _codes(trips.vessel[fitted])
    shared = _shared_luck(trips, fitted, vessel)
    errors = errors_of(
        design.matrix, catch, expected[fitted], shared, np.arange(len(catch)) if vessel is None else vessel
    )

    def relative(term: int, levels: int) -> Relative:
        places = np.flatnonzero(caught[term])[design.comparable[term]]
        log, sd = np.full((2, levels), np.nan)
        log[places], sd[places] = _against_the_mean(
            design, term, np.bincount(terms[term]), coefficients, errors
        )
        return Relative(log, sd)

    columns = np.full(len(trips.calendar), -1)
    columns[periods] = design.columns[0]
    return Standardised(
        steps=steps,
        sd=relative(0, len(trips.calendar)).sd,
        effects={
            factor.header: relative(term, len(factor.names))
            for term, factor in enumerate(trips.factors, 1)
            if (design.columns[term] >= 0).any()
        },
        confounded=[trips.factors[term - 1].header for term in design.confounded],
        expected=expected,
        errors=errors,
        columns=columns,
    )


def _checked_design(trips: Trips, terms: list[Ints], has_catch: Flags) -> Design:
    def refusal(message: str) -> InputError:
        return InputError(f"{trips.source}: {message}")

    if not has_catch.any() or terms[0].max() == 0:
        raise refusal(
            tr("an index needs a catch in at least two periods. Add rows, or give a shorter --step.")
        )
    sizes = [int(codes.max()) + 1 for codes in terms]
    if sum(sizes) > MOST_EFFECTS:
        names = [trips.step, *(factor.header for factor in trips.factors)]
        raise refusal(
            tr(
                "there are over {most:,} effects to estimate: {sizes:listed}. Give a longer --step, fewer "
                "--factors, or fewer rows with --where.",
                most=MOST_EFFECTS,
                sizes=[f"{name} {size:,}" for name, size in zip(names, sizes, strict=True)],
            )
        )
    design = design_of(terms, has_catch)
    if design.comparable[0].sum() < 2:
        raise refusal(
            tr(
                "{headers:listed} changes with every period, so its effect cannot be told from the stock's. Give "
                "a longer --step, or name the other factors with --factors.",
                headers=[trips.factors[term - 1].header for term in design.confounded],
            )
        )
    if len(has_catch) < design.matrix.shape[1] + _LEAST_SPARE_TRIPS:
        raise refusal(
            tr(
                "{trips} rows are too few for {effects} effects. Give a row for each trip or sale, a longer "
                "--step, or fewer --factors.",
                trips=len(has_catch),
                effects=design.matrix.shape[1],
            )
        )
    return design


def _refitted(source: str, design: Design, catch: Array, effort: Array, start: Array) -> Array:
    try:
        return fit_log_effects(design.matrix[:, : len(start)], catch, effort, start)
    except np.linalg.LinAlgError as error:
        message = tr(
            "the fit did not settle. Look for a catch or an effort that is wildly out, or in another unit."
        )
        raise InputError(f"{source}: {message}") from error


def _scaled(index: Array, trips: Trips, periods: Ints) -> Array:
    """So that the standardised effort, catch over index, adds up to the effort as recorded."""
    catch, effort = (trips.by_period(values)[periods] for values in (trips.catch, trips.effort))
    return index * (catch / index).sum() / effort.sum()


def _against_the_mean(
    design: Design, term: int, trips: Ints, coefficients: Array, errors: Errors
) -> tuple[Array, Array]:
    comparable = design.comparable[term]
    selector = design.selector(term)[comparable]
    shares = trips[comparable] / trips[comparable].sum()
    log, response = selector @ coefficients, selector @ errors.inverse_information
    response -= shares @ response
    return log - shares @ log, errors.sd(response)


def _shared_luck(trips: Trips, fitted: Flags, vessel: Ints | None) -> list[Ints]:
    """The groups of trips that may share luck: a day, a week, and a vessel in a period and in a year."""
    period = trips.period[fitted]
    groupings = []
    if trips.day is not None:
        groupings += [trips.day[fitted], trips.day[fitted] // _DAYS_A_WEEK]
        # Luck that lasts as long as a period is part of that period's index.
        groupings = groupings[: {"day": 0, "week": 1}.get(trips.step, 2)]
    if vessel is not None:
        groupings.append(period * (vessel.max() + 1) + vessel)
        if "year" in trips.calendar and trips.step != "year":
            groupings.append(trips.calendar["year"].to_numpy()[period] * (vessel.max() + 1) + vessel)
    return [codes for codes in map(_codes, groupings) if codes.max() + 1 < len(period)]


def _codes(values: Ints) -> Ints:
    return np.unique(values, return_inverse=True)[1]
