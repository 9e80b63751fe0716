"""The grid's sections that compare scenarios: larger sizes, the price premium, and the finding's policy."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, cast

import pandas as pd

from mse.analysis.facts import GridFacts
from mse.core.messages import tr, tr_n, translatable
from mse.core.metric_names import metric_name
from mse.core.result import Result
from mse.core.wording import MISSING, chance, change, grams
from mse.inputs.management import Management
from mse.reporting.page import Section
from mse.reporting.pages.effect import outcome, varies
from mse.reporting.words import objective_word, quoted_list, sentences

_PAYS = {
    "always": translatable("always pays"),
    "never": translatable("never pays"),
    "above": translatable("pays above {premium:.2f}"),
    "below": translatable("pays below {premium:.2f}"),
}
_PREMIUM_NEEDED = {
    "always": translatable("A minimum size of {size} pays at every premium that was searched."),
    "never": translatable("A minimum size of {size} pays at no premium that was searched."),
    "above": translatable(
        "A minimum size of {size} pays if it fetches more than {premium:.2f} times as much."
    ),
    "below": translatable(
        "A minimum size of {size} pays if it fetches less than {premium:.2f} times as much."
    ),
}


class _Verdict(NamedTuple):
    """Which larger sizes pay under one scenario, said without its name and with it."""

    alone: str
    named: str


def _by_scenario(result: Result, name: str) -> pd.DataFrame:
    """A table with the objective in every scenario: where fishing costs nothing, profit is value."""
    table = result.tables[name]
    objective = cast(GridFacts, result.facts)["objective"]
    has_objective = table["scenario"].isin(table["scenario"][table["metric"] == objective])
    return table.assign(metric=table["metric"].mask(~has_objective & (table["metric"] == "value"), objective))


def scenario_sections(
    result: Result, currency: str | None, size_words: Callable[[float], str]
) -> Iterator[Section]:
    """Whichever of the three sections the grid has the policies and scenarios for."""
    facts = cast(GridFacts, result.facts)
    sizes = _by_scenario(result, "sizes")
    if len(raised := sizes[sizes["policy"] != facts["reference"]]):
        yield _sizes(raised.assign(size=raised["min_weight_g"].map(size_words)), facts["objective"])
    if len(premium := result.tables["premium"]):
        yield _premium(premium.assign(size=premium["min_weight_g"].map(size_words)))
    tested = _by_scenario(result, "subject_by_scenario" if facts.get("subject") else "best_by_scenario")
    if tested["scenario"].nunique() > 1 and tested["policy"].iloc[0] != facts["reference"]:
        yield _elsewhere(tested, facts, currency)


def _sizes(raised: pd.DataFrame, objective: str) -> Section:
    gains = dict(list(raised[raised["metric"] == objective].groupby("scenario", sort=False)))
    spawners = raised[(raised["metric"] == "spawners") & (raised["scenario"] == next(iter(gains)))]
    spawners_header = tr("Spawners (first scenario)") if len(gains) > 1 else tr("Spawners")
    columns = {
        tr("Size"): _size_labels(spawners),
        **{name: [_gain_cell(row) for _, row in rows.iterrows()] for name, rows in gains.items()},
        spawners_header: [change(ratio) for ratio in spawners["relative"]],
    }
    text = sentences(
        tr("Here only the size changes; the closure and F stay as in the reference."),
        _agreement([_paying_sizes(rows, name) for name, rows in gains.items()]),
        tr(
            "The table gives the change in the {metric} (and the chance of a gain).",
            metric=metric_name(objective),
        ),
    )
    return Section(tr("Does a larger minimum size pay?"), text, table=pd.DataFrame(columns), in_terminal=True)


def _size_labels(rows: pd.DataFrame) -> list[str]:
    """These policies are named as a grid's are, so a name starts with its length if it has one."""
    starts = (name.partition(",")[0] for name in rows["policy"])
    return [
        start if start.endswith(" mm") else grams(size_g)
        for start, size_g in zip(starts, rows["min_weight_g"], strict=True)
    ]


def _gain_cell(row: pd.Series) -> str:
    if not varies(row):
        return change(row.relative)
    if row.p_better > 0.99:
        return f"{change(row.relative)} (>99%)"
    if row.p_better < 0.01:
        return f"{change(row.relative)} (<1%)"
    return f"{change(row.relative)} ({chance(row.p_better)})"


def _agreement(verdicts: list[_Verdict]) -> str:
    if len(verdicts) == 1:
        return verdicts[0].alone
    if len({verdict.alone for verdict in verdicts}) == 1:
        return sentences(verdicts[0].alone, tr("This holds in every scenario."))
    disagree = tr("The scenarios disagree, so the answer rests on which you believe.")
    return sentences(disagree, *(verdict.named for verdict in verdicts))


def _paying_sizes(rows: pd.DataFrame, scenario: str) -> _Verdict:
    if rows["relative"].isna().any():
        return _Verdict(
            tr("On average, the change cannot be given as a percentage."),
            tr("Under “{scenario}”, the change cannot be given as a percentage.", scenario=scenario),
        )
    pays = (rows["relative"] > 1).tolist()
    sizes = _size_labels(rows[pays])
    if not sizes:
        return _Verdict(
            tr("On average, no larger size pays."),
            tr("Under “{scenario}”, no larger size pays on average.", scenario=scenario),
        )
    if all(pays):
        return _Verdict(
            tr("On average, every larger size tried pays."),
            tr("Under “{scenario}”, every larger size tried pays on average.", scenario=scenario),
        )
    if len(sizes) > 1 and all(pays[: len(sizes)]):
        return _Verdict(
            tr("On average, sizes up to {size} pay.", size=sizes[-1]),
            tr("Under “{scenario}”, sizes up to {size} pay on average.", scenario=scenario, size=sizes[-1]),
        )
    return _Verdict(
        tr_n(
            "On average, only {sizes:listed} pays.",
            "On average, only {sizes:listed} pay.",
            len(sizes),
            sizes=sizes,
        ),
        tr_n(
            "Under “{scenario}”, only {sizes:listed} pays on average.",
            "Under “{scenario}”, only {sizes:listed} pay on average.",
            len(sizes),
            scenario=scenario,
            sizes=sizes,
        ),
    )


def _premium(premium: pd.DataFrame) -> Section:
    columns = {tr("Size"): [tr("Premium now"), *premium["size"].unique()]}
    for name, rows in premium.groupby("scenario", sort=False):
        now = rows.iloc[0]
        columns[name] = [
            tr(
                "{premium:.2f} ({large} to {small})",
                premium=now.premium,
                large=now.large_grade,
                small=now.small_grade,
            ),
            *(tr(_PAYS[row.pays], premium=row.break_even_premium) for row in rows.itertuples()),
        ]
    first = premium.iloc[0]
    text = sentences(
        tr(
            "Under “{scenario}”, a kilo of grade {large} (large) fetches {premium:.2f} times as much as a kilo of "
            "{small} (small).",
            scenario=first.scenario,
            large=first.large_grade,
            small=first.small_grade,
            premium=first.premium,
        ),
        tr(_PREMIUM_NEEDED[first.pays], size=first["size"], premium=first.break_even_premium),
        tr("The table gives this break-even price premium for each size."),
    )
    return Section(tr("What price would make it pay?"), text, table=pd.DataFrame(columns), in_terminal=True)


def _elsewhere(tested: pd.DataFrame, facts: GridFacts, currency: str | None) -> Section:
    objective = facts["objective"]
    min_chance = facts["limits"]["min_chance"] if "limits" in facts else Management().min_chance
    groups = {name: rows.set_index("metric") for name, rows in tested.groupby("scenario", sort=False)}
    gains = {name: rows.loc[objective] for name, rows in groups.items()}
    if losing := [name for name, row in gains.items() if row.relative <= 1]:
        text = tr("No: it does not beat the reference under {scenarios}.", scenarios=quoted_list(losing))
    elif doubtful := [name for name, row in gains.items() if row.p_better < min_chance]:
        text = tr("Not surely: the gain is uncertain under {scenarios}.", scenarios=quoted_list(doubtful))
    else:
        text = tr(
            "Yes: it is likely to beat the reference on {objective} in each, though others may do better there.",
            objective=objective_word(objective),
        )
    if fewer := [name for name, rows in groups.items() if rows.loc["spawners", "relative"] < 1]:
        text = sentences(text, tr("Spawners fall under {scenarios}.", scenarios=quoted_list(fewer)))
    table = pd.DataFrame(
        {tr("Scenario"): name} | outcome(rows, objective, currency) for name, rows in groups.items()
    )
    title = tr("Does “{policy}” hold under the other scenarios?", policy=tested["policy"].iloc[0])
    return Section(title, text, table=table.fillna(MISSING), in_terminal=True)
