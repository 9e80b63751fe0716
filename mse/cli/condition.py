"""The command that turns a fit into a scenario."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mse
from mse.cli import options, todays_rules
from mse.core import defaults
from mse.core.messages import tr
from mse.core.paths import legible


def condition(
    scenario: options.Scenario,
    fit: Annotated[Path, Argument(metavar="FIT_DIR", help="The folder that `mse fit` wrote.")],
    out: Annotated[Path, Option(metavar="NEW.toml", help="The scenario to write.")],
    policies: Annotated[
        str | None,
        Option(help="The policy set whose reference fished the data. Default: the scenario's own."),
    ] = None,
    exploitation_rate: Annotated[
        float | None,
        Option(
            help="The share of a season's animals that is caught. It sets the stock's size in place of the fit."
        ),
    ] = None,
    min_weight: Annotated[
        float | None, Option(help="Today's minimum live weight, in grams. Default: the reference policy's.")
    ] = None,
    closed_months: Annotated[
        str | None,
        Option(
            help="The months that are closed today, such as 8,9, or none. Default: those without a catch."
        ),
    ] = None,
    closed: todays_rules.Closed = None,
    days_per_week: todays_rules.DaysPerWeek = None,
    vessels: todays_rules.Vessels = None,
    trip_limit: todays_rules.TripLimit = None,
    trips: todays_rules.Trips = None,
    trip_cv: todays_rules.TripCv = None,
    max_weight: todays_rules.MaxWeight = None,
    min_length: todays_rules.MinLength = None,
    set_: options.Set = None,
    force: options.Force = False,
    seed: options.Seed = defaults.SEED,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Write a scenario that draws from a fit's posterior."""
    from mse.api.condition import report_folder
    from mse.cli.terminal import show_result

    result = mse.condition(
        scenario,
        fit,
        policies=policies,
        exploitation_rate=exploitation_rate,
        min_weight=min_weight,
        closed_months=_months(closed_months),
        closed=closed or None,
        days_per_week=days_per_week,
        vessels=vessels,
        trip_limit=trip_limit,
        trips=todays_rules.trips_given(trips),
        trip_cv=trip_cv,
        max_weight=max_weight,
        min_length=min_length,
        seed=seed,
        settings=options.settings(set_),
        threads=threads,
        out=out,
        force=force,
    )
    show_result(result, report_folder(out), quiet)
    print(tr("Scenario: {path}", path=legible(out)))


def _months(text: str | None) -> list[int | str] | None:
    if text is None:
        return None
    words = [word for word in text.replace(",", " ").split() if word.lower() != "none"]
    return [int(word) if word.isdecimal() else word for word in words]
