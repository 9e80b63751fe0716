"""Read a table of spawners and recruits, and pair each year's spawners with their offspring."""

import re
from typing import NamedTuple

import numpy as np

from mse.assessment.recruitment.equations import SpawnersAndRecruits, covariance_of_estimates
from mse.core.arrays import Array, Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.tables.table import Table

_ERROR_COLUMNS = ("spawners_se", "recruits_se", "covariance")
_LEAST_PAIRS = 6
_LEADING_YEAR = re.compile(r"\d{1,4}(?!\d)")


class RecruitmentHistory(NamedTuple):
    """What a table says, in the order of the years."""

    pairs: SpawnersAndRecruits
    years: Ints
    """Of each pair's spawners."""
    survival: float
    """The spawners that a recruit gave, on average."""
    lines: Ints
    """``[pair, 2]``: the lines in the file of each pair's spawners, and of its recruits."""


def has_errors(table: Table) -> bool:
    """Whether the table gives any errors of estimation, as a generalized depletion fit's ``recruits.csv`` does."""
    return any(table.has(column) for column in _ERROR_COLUMNS)


def read_history(table: Table, lag_years: int, with_errors: bool) -> RecruitmentHistory:
    """Pair each year's spawners with the recruits of ``lag_years`` later, wherever both are known."""
    spawners = table.numbers("spawners", missing_ok=True, least=0)
    recruits = table.numbers("recruits", missing_ok=True, least=0)
    years = _years(table)
    row_of = {year: row for row, year in enumerate(years)}
    rows = [(row_of[year], row_of[year + lag_years]) for year in sorted(row_of) if year + lag_years in row_of]
    known = [(parent, child) for parent, child in rows if np.isfinite(spawners[parent] + recruits[child])]
    if len(known) < _LEAST_PAIRS:
        message = tr(
            "only {count} spawners have recruits {lag} year(s) later, too few to fit. Give at least {least} pairs.",
            count=len(known),
            lag=lag_years,
            least=_LEAST_PAIRS,
        )
        raise InputError(f"{table.source}: {message}")

    parents, offspring = np.array(known).T
    no_logarithm = tr("0 has no logarithm. Give a number above 0, or leave it empty.")
    _refuse_first(table, parents[spawners[parents] == 0], "spawners", no_logarithm)
    _refuse_first(table, offspring[recruits[offspring] == 0], "recruits", no_logarithm)
    if np.ptp(spawners[parents]) == 0:
        message = tr("the spawners never vary, so they show no curve. Check that column.")
        raise InputError(f"{table.source}: {message}")

    covariance = _covariance(table, parents, offspring) if with_errors else None
    pairs = SpawnersAndRecruits(spawners[parents], recruits[offspring], covariance)
    lines = table.lines[np.array(known)]
    return RecruitmentHistory(pairs, years[parents], _survival(spawners, recruits, lag_years), lines)


def _survival(spawners: Array, recruits: Array, lag_years: int) -> float:
    """With a lag, a row holds one generation at both ages. Without, only the averages can be compared."""
    both_known = (recruits > 0) & np.isfinite(spawners)
    if lag_years and both_known.any():
        return float(np.mean(spawners[both_known] / recruits[both_known]))
    return float(np.nanmean(spawners) / np.nanmean(recruits))


def _years(table: Table) -> Ints:
    """From the year, or a season such as 2001-02; failing those, each row follows the one before."""
    if table.has("year"):
        return _distinct(table, "year", table.whole_numbers("year"))
    if table.has("season"):
        years = [int(found[0]) for text in table.texts("season") if (found := _LEADING_YEAR.match(text))]
        if len(years) == len(table):
            return _distinct(table, "season", np.array(years))
    return np.arange(len(table))


def _distinct(table: Table, role: str, years: Ints) -> Ints:
    for row, year in enumerate(years):
        if year in years[:row]:
            message = tr(
                "{year} is repeated. Keep one row a year, or choose a stock with --where.", year=year
            )
            raise table.fault(row, role, message)
    return years


def _covariance(table: Table, parents: Ints, offspring: Ints) -> Array:
    spawner_sd, recruit_sd, covariance = (table.numbers(role, missing_ok=True) for role in _ERROR_COLUMNS)
    no_error = tr("give a standard error above 0, or use --method regression.")
    _refuse_first(table, parents[~(spawner_sd[parents] > 0)], "spawners_se", no_error)
    _refuse_first(table, offspring[~(recruit_sd[offspring] > 0)], "recruits_se", no_error)
    used_twice = np.intersect1d(parents, offspring)
    is_possible = np.abs(covariance) < spawner_sd * recruit_sd
    too_large = tr("give a covariance smaller than the product of the standard errors.")
    _refuse_first(table, used_twice[~is_possible[used_twice]], "covariance", too_large)
    return covariance_of_estimates(spawner_sd, recruit_sd, np.nan_to_num(covariance), parents, offspring)


def _refuse_first(table: Table, faulty_rows: Ints, role: str, message: str) -> None:
    if len(faulty_rows):
        raise table.fault(int(faulty_rows[0]), role, message)
