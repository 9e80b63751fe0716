"""From a species, or any scenario, to the priors of a cohort fit."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np

from mse.assessment.cohort.options import SelectivityChoice
from mse.assessment.todays_measures import TODAYS_KEYS
from mse.core.documents import Document
from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.core.notes import Note, detail
from mse.core.paths import shipped
from mse.inputs.distributions import Distribution, Posterior
from mse.inputs.draws import Draws
from mse.inputs.keys import covers
from mse.inputs.load import SPECIES, ScenarioLike, Settings, document_of, load_scenario
from mse.inputs.scenario import Scenario
from mse.operating_model.life_table import life_table

Selectivity = Literal["weight", "age", "given"]
"""What the gear selects by in one fit. ``given`` is the species' own mixture, or no gear at all."""

_NOT_MODELLED = (
    "fleet",
    "areas",
    "stock.mixing",
    "implementation.area_shift",
    "implementation.opening_rush",
    "past",
    "history_f_month",
    "default_policies",
    "recruitment.curve",
    "recruitment.regime",
    "recruitment.upwelling_trend",
    "recruitment.deviation_cv",
    "recruitment.deviation_autocorrelation",
    "implementation.undersized_share",
    "implementation.closed_season_share",
    "implementation.seasonal_f",
)
"""Were these kept, what is projected would not be what was fitted."""
_HALF_SELECTED_KEYS: dict[Selectivity, str] = {"weight": "half_selected_g", "age": "half_selected_months"}
_PRIOR_DRAWS = 200


def load_species(species: ScenarioLike | None, settings: Settings) -> Scenario:
    """A shipped species, a shipped scenario, a file or a mapping, with ``settings`` applied."""
    names = shipped(SPECIES)
    if species is None:
        raise InputError(
            tr("--species is missing. Give a scenario file, or one of: {names}.", names=", ".join(names))
        )
    if isinstance(species, str | Path) and not Path(species).is_file():
        name = str(species).strip().lower().replace(" ", "-").replace("_", "-")
        if name not in names | shipped("scenarios"):
            raise InputError(
                tr(
                    "--species {species}: there is no such species or file. {suggestion} For another species, "
                    "copy the nearest with `mse new FILE.toml --from NAME`, edit it, and give that file.",
                    species=species,
                    suggestion=suggest(name, names),
                )
            )
        species = name
    return load_scenario(species, settings)


def stated_options(species: Scenario) -> Document:
    """The options that a scenario's ``[today]`` stands for. Its F is a prior only if it is a range."""
    today = species.today
    if today is None:
        return {}
    if today.areas or today.rotation:
        message = tr(
            "a cohort fit takes the grounds to be fished as one. Remove this key, and try it as a policy on the "
            "fitted scenario."
        )
        raise InputError(f"{species.source}: today.{'areas' if today.areas else 'rotation'}: {message}")
    stated = document_of(today)
    options = {"min_weight": stated.get("min_weight_g"), "closed_months": stated.get("closed_months")}
    options |= {name: stated.get(key) for name, key in TODAYS_KEYS.items()}
    if today.min_length_mm:
        del options["min_weight"]
    if isinstance(today.f_month, Distribution) and not isinstance(today.f_month, Posterior):
        options["f_month"] = stated["f_month"]
    return {name: value for name, value in options.items() if value is not None}


def heaviest_weight_g(species: Scenario) -> float:
    """The most that an animal weighs in any likely draw of the priors."""
    return float(life_table(Draws.random(species, range(_PRIOR_DRAWS), 0)).weight_g.max())


def prior_scenario(
    species: Scenario, *, sizes_are_seen: bool, has_min_size: bool
) -> tuple[Scenario, list[Note]]:
    """The species as the fit models it: one fleet that obeys the rules, and hatching that no curve sets."""
    document = document_of(species)
    dropped = remove_unmodelled(document)
    if document["accounting"] != "baranov":
        dropped.append(tr("survivors accounting"))
    notes = list(_notes_on_what_is_replaced(species, dropped))
    document["accounting"] = "baranov"
    document["recruitment"].setdefault("hatchlings", 1)
    origins = document.setdefault("origins", {})
    if species.gear is None and has_min_size and not sizes_are_seen:
        notes.append(
            detail(
                "cohort_knife_edge",
                "The species has no [gear], so every animal of legal size is taken to be fully selected.",
            )
        )
    elif species.gear is None:
        document["gear"] = _wide_gear(species)
        origins["gear"] = {"kind": "assumed", "source": tr("A wide range about the middle of the lifespan")}
        notes.append(
            detail(
                "cohort_default_gear",
                "The species has no [gear], so its selectivity was given a wide assumed range.",
            )
        )
    return with_origins_in_use(document, species.source), notes


def _notes_on_what_is_replaced(species: Scenario, dropped: list[str]) -> Iterator[Note]:
    if dropped:
        yield detail(
            "cohort_not_carried",
            "These parts of the species' file are not in the fitted scenario: {keys}.",
            keys=", ".join(dropped),
        )
    if not species.evidence.relative_catch:
        yield detail(
            "cohort_estimated_anyway",
            "The level, season and variation of hatching, and today's F, are fitted whatever the species' file gives.",
        )


def _wide_gear(species: Scenario) -> Document:
    age_months = 0.4 * species.stock.lifespan_months
    weight_g = np.median(life_table(Draws.point(species)).weight_g[..., int(age_months)])
    return {
        "half_selected_g": {"dist": "lognormal", "median": float(f"{max(weight_g, 0.1):.2g}"), "cv": 0.7},
        "half_selected_months": {"dist": "lognormal", "median": round(age_months, 1), "cv": 0.3},
        "by_age": 0,
        "steepness": 8,
    }


def remove_unmodelled(document: Document) -> list[str]:
    """Remove what the fit does not model from a scenario's document, and give the keys that it had."""
    removed = []
    for key in _NOT_MODELLED:
        table, name = table_holding(document, key)
        if table.pop(name, None):
            removed.append(key)
    return removed


def table_holding(document: Document, key: str) -> tuple[Document, str]:
    """The table in which a key of one or two parts would stand, and its name there."""
    table, _, name = key.rpartition(".")
    return (document.get(table, {}) if table else document), name


def with_origins_in_use(document: Document, source: str) -> Scenario:
    """Load a scenario, leaving out the origins of values that it lacks."""
    keys = [key for key, _ in load_scenario(document | {"origins": {}}).values()]
    origins = {
        pattern: origin
        for pattern, origin in document["origins"].items()
        if any(covers(pattern, key) for key in keys)
    }
    loaded = load_scenario(document | {"origins": origins})
    loaded._source = source
    return loaded


def priors_by_selectivity(
    prior: Scenario, asked: SelectivityChoice, *, has_classes: bool
) -> dict[Selectivity, Scenario]:
    """The prior under each kind of selectivity that is to be fitted."""
    gear = prior.gear
    if gear is None and asked != "auto":
        raise InputError(
            tr(
                "--selectivity {asked}: {source} has no [gear]. Add one, or leave this out.",
                asked=asked,
                source=prior.source,
            )
        )
    if gear is None or (asked == "auto" and gear.by_age not in (None, 0, 1)):
        return {"given": prior}

    offered = [by for by, key in _HALF_SELECTED_KEYS.items() if key in document_of(gear)]
    wanted: list[Selectivity]
    if asked == "both":
        wanted = ["weight", "age"]
    elif asked != "auto":
        wanted = [asked]
    elif has_classes or len(offered) == 1:
        wanted = offered
    else:
        wanted = ["age" if gear.by_age else "weight"]

    priors = {}
    for by in wanted:
        if by not in offered:
            raise InputError(
                tr(
                    "--selectivity {asked}: {source} has no gear.{key}. Add a range for it.",
                    asked=asked,
                    source=prior.source,
                    key=_HALF_SELECTED_KEYS[by],
                )
            )
        unused = ["by_age", *(key for other, key in _HALF_SELECTED_KEYS.items() if other != by)]
        priors[by] = prior.model_copy(update={"gear": gear.model_copy(update=dict.fromkeys(unused))})
    return priors
