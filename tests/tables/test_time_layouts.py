"""A known series, written in random ways of keeping time, reads back."""

import random
from datetime import date, timedelta

import pandas as pd

from mse.tables.series import read_series
from tests.tables.test_tables import table

NAMES = [
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "ENE FEB MAR ABR MAY JUN JUL AGO SEP OCT NOV DIC",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
]
SPANS = ["{0}/{3:02}", "{0}-{1}", "{2:02}/{3:02}", "{0}-{3:02}", "{0}/{1}"]


def span(form, year):
    return form.format(year, year + 1, year % 100, (year + 1) % 100)


def text(rows):
    return "\n".join(";".join(map(str, row)) for row in rows)


def monthly_file(rng):
    """The file, what to select, and each month's catch in time order."""
    names, form = rng.choice(NAMES).split(), rng.choice(SPANS)
    opening = pd.Period(year=rng.randint(1960, 2030), month=rng.randint(2, 12), freq="M")
    seasons = [[opening + 12 * season + month for month in range(12)] for season in range(rng.randint(2, 4))]
    truth = {str(month): rng.randint(1, 999) for months in seasons for month in months}
    label = rng.choice([str, lambda year: span(form, year)])
    years = [label(months[0].year) for months in seasons]
    across = [names[month.month - 1] for month in seasons[0]]
    catches = [[truth[str(month)] for month in months] for months in seasons]
    layout = rng.choice(
        ["once", "season", "dates", "months across", "years across", "species", "dates across"]
    )
    if layout in ("once", "season"):
        rows = [["Ano" if layout == "once" else "Temporada", "Mes", "Captura"]]
        for year, own in zip(years, catches, strict=True):
            rows += [[year * (layout == "season" or not at), across[at], own[at]] for at in range(12)]
    elif layout == "dates":
        shape = rng.choice(["%Y-%m", "%d/%m/%Y", "%b-%y", "%m/%Y", "%Y%m", "%m/%y", "%m/%d/%Y"])
        body = [[f"{pd.Timestamp(month):{shape}}", catch] for month, catch in truth.items()]
        rows = [["Mois", "Captures"], *rng.sample(body, len(body))]
    elif layout == "months across":
        rows = [["Landings"], [rng.choice(["Season", "Year", ""]), *across]]
        rows += [[year, *own] for year, own in zip(years, catches, strict=True)]
    elif layout == "years across":
        rows = [["Landings"], [rng.choice(["Month", ""]), *years], *zip(across, *catches, strict=True)]
    elif layout == "dates across":
        rows = [["Landings"], ["species", *truth], ["squid", *[7] * len(truth)], ["octopus", *truth.values()]]
    else:
        rows = [["Landings"], ["species", "season", *across]]
        for species in ("squid", "octopus"):
            for at, (year, own) in enumerate(zip(years, catches, strict=True)):
                rows.append([species * (not at), year, *(own if species == "octopus" else [7] * 12)])
    return text(rows), ["species==octopus"] * (rows[1][0] == "species"), truth


def test_months_in_random_layouts_read_back():
    for seed in range(80):
        content, where, truth = monthly_file(random.Random(seed))
        series = read_series(table(content, where=where))
        assert list(zip(series.periods.labels, series.catch, strict=True)) == list(truth.items()), seed


def test_days_and_weeks_in_random_forms_keep_their_order():
    forms = [
        (7, "week", "%G-W%V"),
        (7, "year;month;week", "%Y;%m;%V"),
        (7, "year;week", "%G;%V"),
        (7, "week", "%V"),
        (7, "date", "%d-%b"),
        (1, "date", "%d-%b"),
        (1, "date", "%B %d"),
        (1, "date", "%d/%m"),
        (1, "month;day", "%b;%d"),
    ]
    for seed in range(80):
        rng = random.Random(seed)
        length, header, form = rng.choice(forms)
        first = date.fromisocalendar(rng.randint(1990, 2030), rng.randint(1, 52), 1)
        days = [first + timedelta(length * row) for row in range(rng.randint(20, 45))]
        rows = [[f"{day:{form}}", catch] for catch, day in enumerate(days, 1)]
        series = read_series(table(text([[header, "catch"], *rows[:: rng.choice([1, -1])]])))
        assert series.periods.step == ("day" if length == 1 else "week"), seed
        assert series.catch.tolist() == list(range(1, len(days) + 1)), seed
