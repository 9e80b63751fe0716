"""What a grid says of one measure at a time: the start of a closure, or the level of a limit."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.core.calendars import Calendar
from mse.core.messages import tr, tr_n
from mse.core.metric_names import metric_name
from mse.core.wording import amount, change
from mse.inputs.management import Management
from mse.inputs.measures import Measures
from mse.inputs.policy import Grid, Policy
from mse.inputs.policy.grid import CLOSURE_STARTS, closure_from
from mse.reporting import charts
from mse.reporting.measure_words import LIMITS, measures_label
from mse.reporting.page import Section
from mse.reporting.pages.grid_words import GridView, level_label, size_label
from mse.reporting.pages.year_strips import has_strips, strip_section
from mse.reporting.words import closure_label, date_words, sentences, unit_label

_STRIPS = 5
_LENGTHS_IN_WORDS = 4


class Held(NamedTuple):
    """Of a ``[[grid]]``'s levers, the values nearest to the reference's. They stay still while one is varied."""

    size_g: float
    calendar: Calendar
    measures: Measures
    level: float
    lever: str

    @classmethod
    def of(cls, stated: Grid, grid: GridView, calendars: Sequence[Calendar]) -> "Held":
        """With one of ``calendars``."""
        base, lever = grid.base, "effort" if stated.effort else "f_month"
        todays_calendar = Calendar.from_text(base.closed_months)
        todays_level = np.nan_to_num(base[lever], nan=1.0)
        today = grid.measures(base)
        return cls(
            size_g=min(stated.min_weight_g, key=lambda size_g: abs(size_g - base.min_weight_g)),
            calendar=min(calendars, key=lambda calendar: (calendar ^ todays_calendar).days),
            measures=min(stated.measures(), key=lambda each: _distance(each, today, grid)),
            level=min(stated.levels, key=lambda level: abs(level - todays_level)),
            lever=lever,
        )

    def rows(self, grid: GridView) -> pd.DataFrame:
        """The summary's rows at its size and level, with ``measures`` even if no policy has any."""
        summary = grid.for_whole_fleet(grid.summary)
        rows = summary[summary[self.lever] == self.level]
        if self.measures.min_length_mm is None:
            rows = rows[rows["min_weight_g"] == self.size_g]
        if self.lever == "f_month" and "effort" in rows:
            rows = rows[rows["effort"].isna()]
        rows = rows[rows["metric"].isin([grid.objective, "spawners"])].assign(
            measures=rows.get("measures", "")
        )
        # Two named policies may have the same levers.
        return rows.drop_duplicates(["closed_months", "measures", "metric"], keep="last")

    def words(self, closure: str, measures: Measures) -> str:
        """What stays still."""
        size = size_label(self.size_g, self.measures)
        rules = [size, closure, measures_label(measures), level_label(self.lever, self.level)]
        return tr("That is with the other rules held still: {rules}.", rules=", ".join(filter(None, rules)))


def _distance(measures: Measures, today: Measures, grid: GridView) -> float:
    stated_today = grid.result.record["inputs"]["scenario"].get("today", {})
    distance = 0.0
    for name in Measures._fields:
        own, todays = getattr(measures, name), getattr(today, name)
        if name not in LIMITS or own is None:
            distance += own != todays
        elif limit := todays or stated_today.get(name):
            distance += abs(np.log(own / limit))
        else:
            # Where there is no limit today, the loosest is the nearest.
            distance += np.log(own) if name == "min_length_mm" else -np.log(own)
    return distance


def measure_sections(grid: GridView) -> Iterator[Section]:
    """The best start of a closure, each limit that was varied, and the strips of the year."""
    if starts := _starts(grid):
        yield _start_section(grid, *starts)
    for name in LIMITS:
        varying = [each for each in _grids_with(grid, name) if len(set(getattr(each, name))) > 1]
        if varying:
            yield _limit_section(grid, max(varying, key=lambda each: len(getattr(each, name))), name)
    inputs = grid.result.record["inputs"]
    if has_strips(inputs["policies"]):
        leaders = grid.judged.choices.index if grid.judged else [grid.facts["best"]]
        names = list(dict.fromkeys([grid.base.policy, *leaders]))[:_STRIPS]
        yield strip_section([_policy(grid, name) for name in names], inputs["scenario"])


def best_start(grid: GridView) -> str:
    """For the finding: of the length that can gain most. It is empty unless the grid has ``closure_days``."""
    if not (starts := _starts(grid)):
        return ""
    rows, held = starts
    gains = rows[rows["metric"] == grid.objective]
    best = _start_words(grid, rows[rows["days"] == gains.loc[gains["mean"].idxmax(), "days"]])
    # The recommended policy may change other rules too, and so start on another day.
    return sentences(best, held.words(closure_label(held.calendar) if held.calendar else "", held.measures))


def near_best(means: pd.Series, within: float) -> list[int]:
    """The unbroken run of starts, around the best and over New Year if need be, that come ``within`` of it."""
    is_near = means.reindex(CLOSURE_STARTS).to_numpy() >= means.max() - within
    if is_near.all():
        return list(CLOSURE_STARTS)
    best = CLOSURE_STARTS.index(means.idxmax())
    from_best = np.roll(is_near, -best)
    after, before = int(from_best.argmin()), int(from_best[::-1].argmin())
    return [CLOSURE_STARTS[place % len(is_near)] for place in range(best - before, best + after)]


def _grids_with(grid: GridView, key: str) -> list[Grid]:
    stated = grid.result.record["inputs"]["policies"].get("grid", ())
    return [Grid.model_validate(each) for each in stated if each.get(key)]


def _starts(grid: GridView) -> tuple[pd.DataFrame, Held] | None:
    """The rows of each length and start, from the first ``[[grid]]`` that moves a closure through the year."""
    for stated in _grids_with(grid, "closure_days"):
        held = Held.of(stated, grid, stated.standing_calendars())
        tried = pd.DataFrame(
            [
                (days, start, (closure - held.calendar).days, (held.calendar | closure).text)
                for days in sorted(set(stated.closure_days or ()))
                for start in CLOSURE_STARTS
                for closure in [closure_from(start, days)]
            ],
            columns=["days", "start", "added_days", "closed_months"],
        )
        rows = held.rows(grid)
        rows = tried.merge(rows[rows["measures"] == held.measures.label])
        if rows["start"].nunique() > 1:
            return rows, held
    return None


def _start_section(grid: GridView, rows: pd.DataFrame, held: Held) -> Section:
    by_length = [own for _, own in rows.groupby("days")]
    text = [_start_words(grid, own) for own in by_length[:_LENGTHS_IN_WORDS]]
    spawners = rows[rows["metric"] == "spawners"]
    safest = spawners.loc[spawners["mean"].idxmax()]
    text += [
        tr(
            "The most spawners ({size}) come from closing {length} from {date}.",
            size=_size(safest),
            length=_length(safest.days),
            date=date_words(safest.start),
        ),
        held.words(closure_label(held.calendar) if held.calendar else "", held.measures),
        tr("Starts are a week apart. The model steps by months, so it cannot place a closure to the day."),
    ]
    drawn = rows.assign(date=rows["start"].map(date_words), length=rows["days"].map(_length))
    return Section(
        tr("When should the closure start?"),
        sentences(*text),
        lambda: charts.measures.against_start(drawn, grid.objective, unit_label(grid.currency)),
        in_terminal=True,
    )


def _start_words(grid: GridView, rows: pd.DataFrame) -> str:
    """``rows`` are of one length."""
    gains, spawners = (
        rows[rows["metric"] == each].set_index("start") for each in (grid.objective, "spawners")
    )
    start = gains["mean"].idxmax()
    days, added_days = rows["days"].iloc[0], gains.loc[start, "added_days"]
    # A start inside the standing closure closes nothing more.
    if (gains.loc[gains["added_days"] == 0, "mean"] >= gains["mean"].max()).any():
        return tr(
            "No further closure of {length} adds to the {metric}, whenever it starts.",
            length=_length(days),
            metric=metric_name(grid.objective),
        )
    tie_share = grid.facts["limits"]["tie_share"] if "limits" in grid.facts else Management().tie_share
    window = near_best(gains["mean"], tie_share * grid.reference.loc["value", "mean"])
    best = tr(
        "A closure of {length} gives the most {metric} if it starts on {date} ({gain}; spawners {spawners}).",
        length=_length(days),
        metric=metric_name(grid.objective),
        date=date_words(start),
        gain=_size(gains.loc[start]),
        spawners=_size(spawners.loc[start]),
    )
    values = {"share": tie_share, "first": date_words(window[0]), "last": date_words(window[-1])}
    if len(window) == len(CLOSURE_STARTS):
        near = tr(
            "Every start earns as much, to within {share:set_percent} of the reference's value.", **values
        )
    elif len(window) == 1:
        near = tr("A week either way loses over {share:set_percent} of the reference's value.", **values)
    else:
        near = tr(
            "The {weeks} weekly starts from {first} to {last} earn as much, to within {share:set_percent} of the "
            "reference's value.",
            weeks=len(window),
            **values,
        )
    overlap = tr("It adds only {length} to the days that are closed anyway.", length=_length(added_days))
    return sentences(best, overlap if added_days < days else "", near)


def _length(days: int) -> str:
    return tr_n("{count} day", "{count} days", days)


def _size(row: pd.Series) -> str:
    return amount(row["mean"]) if np.isnan(row.relative) else change(row.relative)


def _limit_section(grid: GridView, stated: Grid, name: str) -> Section:
    held = Held.of(stated, grid, stated.calendars())
    limits = {held.measures._replace(**{name: each}).label: each for each in getattr(stated, name)}
    rows = held.rows(grid)
    rows = rows[(rows["closed_months"] == held.calendar.text) & rows["measures"].isin(limits)]
    rows = rows.assign(limit=rows["measures"].map(limits))
    gains, spawners = (
        rows[rows["metric"] == each].set_index("limit") for each in (grid.objective, "spawners")
    )
    best = gains["mean"].idxmax()
    text = sentences(
        tr(
            "Of the {count} limits tried, the one that gives the most {metric} is {limit} "
            "({gain}; spawners {spawners}).",
            count=len(gains),
            metric=metric_name(grid.objective),
            limit=measures_label(Measures.of({name: best})),
            gain=_size(gains.loc[best]),
            spawners=_size(spawners.loc[best]),
        ),
        held.words(closure_label(held.calendar), held.measures._replace(**{name: None})),
        tr("Lines are averages; bands hold 95% of the draws."),
    )
    title = tr(LIMITS[name].title)
    return Section(
        tr("{limit}: what each level does", limit=title),
        text,
        lambda: charts.measures.against_limit(rows, title, grid.objective, unit_label(grid.currency)),
    )


def _policy(grid: GridView, name: str) -> Policy:
    for stored in grid.result.record["inputs"]["policies"].get("policy", ()):
        if stored["name"] == name:
            return Policy.model_validate(stored)
    row = grid.gains[grid.gains["policy"] == name].iloc[0]
    calendar, size_g = Calendar.from_text(row.closed_months), float(row.min_weight_g)
    return Policy.fixed(
        name, size_g, calendar, level=float(row.f_month), by_effort=False, measures=grid.measures(row)
    )
