"""``mse advise``. The fit's rarer options are those of ``mse fit cohort``, and are given with --set."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mse
from mse.cli import options, todays_rules
from mse.cli.fit import listed_values
from mse.cli.jobs import run_and_show
from mse.core import defaults
from mse.core.documents import Document


def advise(
    source: Annotated[
        str,
        Argument(metavar="TABLE|SCENARIO", help="A table of monthly catches, or a scenario's name or path."),
    ],
    policies: Annotated[
        str | None,
        Argument(metavar="[POLICIES]", help="Policies to choose among. Default: a search around today's."),
    ] = None,
    species: Annotated[
        str | None,
        Option(metavar="NAME", help="With a table: a shipped species (see `mse list`) or a scenario file."),
    ] = None,
    min_weight: Annotated[float | None, Option(metavar="G", help="Today's minimum live weight.")] = None,
    closed_months: Annotated[
        list[str] | None, Option(metavar="8,9", help="The months that are closed today.")
    ] = None,
    closed: todays_rules.Closed = None,
    days_per_week: todays_rules.DaysPerWeek = None,
    vessels: todays_rules.Vessels = None,
    trip_limit: todays_rules.TripLimit = None,
    trips: todays_rules.Trips = None,
    trip_cv: todays_rules.TripCv = None,
    max_weight: todays_rules.MaxWeight = None,
    min_length: todays_rules.MinLength = None,
    mean_weight: Annotated[
        float | None,
        Option(metavar="G", help="The usual mean weight of the catch, if the table has no weights."),
    ] = None,
    price: Annotated[float | None, Option(metavar="P", help="The mean price of a live kilo.")] = None,
    currency: Annotated[str | None, Option(metavar="EUR", help="The name of the money.")] = None,
    join: Annotated[
        list[str] | None, Option(metavar="FILE", help="A further table, joined by month. Repeatable.")
    ] = None,
    grades: Annotated[
        str | None, Option(metavar="TEXT", help='The weights of coded grades: "T1=over 3 kg; T2=2-3 kg".')
    ] = None,
    length_weight: Annotated[
        str | None, Option(metavar="A,B", help="Live grams = A × mm^B. Sizes in mm or cm need it.")
    ] = None,
    standardise: Annotated[
        bool, Option("--standardise", help="Allow for a logbook's changing boats, gears and ports.")
    ] = False,
    selectivity: Annotated[
        str | None,
        Option(metavar="weight|age|both", help="What the gear selects by. Default: both, with size classes."),
    ] = None,
    max_effort: options.MaxEffort = None,
    try_dates: Annotated[
        bool,
        Option("--try-dates", help="Try closures by date too. They are tried anyway if today's has dates."),
    ] = False,
    closable_share: Annotated[
        float | None,
        Option(
            metavar="0.2", help="The share of the grounds that could be closed: tries reserves and rotation."
        ),
    ] = None,
    draws: Annotated[int, Option(help="Draws for the search.")] = defaults.ADVICE_DRAWS,
    replicates: Annotated[int, Option(help="Futures for the closed loop.")] = defaults.REPLICATES,
    years: Annotated[int, Option(help="Years of each future.")] = defaults.ADVICE_YEARS,
    column: options.Column = None,
    where: options.Where = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    header_row: options.HeaderRow = None,
    zero_is_missing: options.ZeroIsMissing = False,
    priors: Annotated[Path | None, Option(metavar="FILE", help="A TOML file of the fit's options.")] = None,
    set_: options.Set = None,
    out: options.Out = None,
    force: options.Force = False,
    seed: options.Seed = defaults.SEED,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """From monthly catches, or a scenario, to a recommended closure, size and harvest rule."""
    fit_options: Document = {
        "species": species,
        "min_weight": min_weight,
        "closed_months": closed_months and listed_values(closed_months),
        "closed": closed,
        "days_per_week": days_per_week,
        "vessels": vessels,
        "trip_limit": trip_limit,
        "trips": todays_rules.trips_given(trips),
        "trip_cv": trip_cv,
        "max_weight": max_weight,
        "min_length": min_length,
        "mean_weight": mean_weight,
        "price": price,
        "currency": currency,
        "join": join,
        "grades": grades,
        "length_weight": length_weight and listed_values([length_weight]),
        "standardise": standardise or None,
        "selectivity": selectivity,
        "priors": priors,
        "columns": options.columns(column) or None,
        "where": where,
        "sheet": sheet,
        "decimal": decimal,
        "dates": dates,
        "encoding": encoding,
        "header_row": header_row,
        "zero_is_missing": zero_is_missing or None,
    }
    given = {name: value for name, value in fit_options.items() if value not in (None, [])}
    job = partial(
        mse.advise,
        source,
        policies,
        max_effort=max_effort,
        try_dates=try_dates,
        closable_share=closable_share,
        draws=draws,
        replicates=replicates,
        years=years,
        settings=options.settings(set_),
        seed=seed,
        threads=threads,
        force=force,
        **given,
    )
    run_and_show(job, "advise", source, out=out, quiet=quiet)
