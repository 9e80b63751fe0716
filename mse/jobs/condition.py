"""``mse condition``: a scenario that draws, row by row, from a fit."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mse.analysis.assumptions import assumptions
from mse.core import defaults
from mse.core.durable import write_whole
from mse.core.errors import InputError
from mse.core.streams import uniforms
from mse.core.threads import Progress, no_progress
from mse.jobs import conditioning, conditioning_abundance
from mse.jobs.conditioning import Changes, Evidence, compare
from mse.jobs.run import run
from mse.results.folder import check_destination, load_result, save_result
from mse.results.result import Result, assemble, new_record
from mse.spec.edit import edited_toml
from mse.spec.keys import set_key
from mse.spec.load import PoliciesLike, ScenarioLike, Settings, document_of, load_policies, load_scenario
from mse.spec.policy import Policy
from mse.spec.scenario import Origin, Scenario
from mse.spec.toml_file import parse_toml

CONDITIONERS: dict[str, conditioning.Conditioner] = {
    "leslie": conditioning_abundance.from_depletion,
    "delury": conditioning_abundance.from_depletion,
    "depletion": conditioning_abundance.from_depletion,
    "two-stage": conditioning_abundance.from_two_stage,
    "generalized": conditioning.from_generalized,
    "recruitment": conditioning.from_recruitment,
    "maturity": conditioning.from_maturity,
    "upwelling": conditioning.from_upwelling,
}
_ROWS = 1000
_CHECK = {"replicates": 200, "years": 20}
_METRICS = ["yield_t", "value", "spawners"]


def condition(
    scenario: ScenarioLike,
    fit: Result | str | Path,
    *,
    policies: PoliciesLike | None = None,
    seed: int = defaults.SEED,
    settings: Settings | None = None,
    threads: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """Condition a scenario on a fit, or on a fit's result folder, and compare it with the data.

    ``result.facts["scenario"]`` is the new scenario, ready for ``grid`` or ``run``. With ``out="NEW.toml"``
    it is written there, with ``NEW-draws.csv`` and the result folder ``NEW-report`` beside it.
    """
    evidence = _evidence(load_scenario(scenario, settings), fit, policies, seed)
    path = Path(out or "conditioned.toml")
    draws_path, report = path.with_name(f"{path.stem}-draws.csv"), report_folder(path)
    if out is not None:
        _check_free([path, draws_path], force)
        check_destination(report, force)

    model = evidence.fit.record["inputs"]["model"]
    changes = CONDITIONERS[model](evidence)
    columns: dict[str, np.ndarray] = {}
    values, carried = (
        _as_posteriors(each, draws_path.name, columns) for each in (changes.values, changes.carried)
    )
    data_name = Path(evidence.fit.record["inputs"]["table"]["name"]).name
    origin = Origin(kind="calibrated", source=f"`mse fit {model}` on {data_name}")

    def as_toml() -> str:
        name = f"{evidence.scenario.name}, conditioned on {data_name}"
        caveats = [*changes.failed, *(f"The fit: {each}" for each in evidence.fit.facts["warnings"])]
        caveats += [f"Before conditioning: {each}" for each in evidence.scenario.caveats]
        uncredited = carried | {"name": name, "caveats": caveats}
        return edited_toml(scenario, values, origin, settings, uncredited, draws_path.name)

    summary = _before_and_after(
        evidence, load_scenario(evidence.scenario, values | carried), changes, threads
    )
    progress(1, 1)
    text = as_toml()
    document = parse_toml(text, str(path))
    for key, column in columns.items():
        set_key(document, f"{key}.values", column.tolist())
    conditioned = load_scenario(document)
    shown = evidence.fit.tables["fitted"] if changes.beside_data is None else changes.beside_data
    listed = assumptions(conditioned)
    facts = {
        "scenario": document_of(conditioned),
        "model": model,
        "failed": changes.failed,
        "x_title": changes.x_title or evidence.fit.facts["x_title"],
    }
    inputs = {"scenario": document_of(evidence.scenario), "fit": evidence.fit.record}
    inputs["policies"] = policies and document_of(load_policies(policies))  # type: ignore[assignment]
    notes = [*changes.failed, *changes.notes, *evidence.fit.facts["warnings"]]
    tables = {
        "beside_data": shown,
        "changed": listed[listed["source"] == origin.source].reset_index(drop=True),
    }
    result = assemble(summary, tables, notes, new_record("condition", int(seed), inputs, facts))
    if out is not None:
        save_result(result, report, force=force)
        _write({draws_path: pd.DataFrame(columns).to_csv(index=False), path: text})
    return result


def report_folder(out: Path) -> Path:
    return out.with_name(f"{out.stem}-report")


def _evidence(
    scenario: Scenario, fit: Result | str | Path, policies: PoliciesLike | None, seed: int
) -> Evidence:
    source, found = ("the fit", fit) if isinstance(fit, Result) else (str(fit), load_result(fit))
    if found.job != "fit":
        raise InputError(
            f"{source}: this is a result of `mse {found.job}`. Give the folder that `mse fit` wrote."
        )
    if (model := found.record["inputs"]["model"]) not in CONDITIONERS:
        raise InputError(
            f"{source}: a {model} fit has no monthly cohorts to give. Use one of: {', '.join(CONDITIONERS)}."
        )
    if not found.facts["usable"]:
        raise InputError(f"{source}: the fit gave no estimate. {' '.join(found.facts['warnings'][:1])}")
    draws = found.tables["draws"]
    if model == "maturity":
        draws = draws[(draws.drop(columns=["chain", "draw"]) > 0).all(axis=1)]
    rows = draws.iloc[np.argsort(uniforms(seed, "condition/rows", range(len(draws)))[:, 0])[:_ROWS]]
    policies = policies or scenario.default_policies.run or scenario.default_policies.grid
    reference = load_policies(policies).reference_policy() if policies else None
    return Evidence(source, found, rows, scenario, reference, seed)


def _as_posteriors(
    values: dict[str, Any], file: str, columns: dict[str, np.ndarray], prefix: str = ""
) -> dict[str, Any]:
    """Each array becomes a distribution, and a column in ``columns``."""

    def converted(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            return _as_posteriors(value, file, columns, f"{key}.")
        if not isinstance(value, np.ndarray):
            return value
        columns[key] = np.array([float(f"{each:.8g}") for each in value])
        return {"dist": "posterior", "file": file, "column": key, "values": columns[key].tolist()}

    return {key: converted(prefix + key, value) for key, value in values.items()}


def _before_and_after(
    evidence: Evidence, conditioned: Scenario, changes: Changes, threads: int | None
) -> pd.DataFrame:
    """The reference policy in the closed loop under both scenarios."""
    reference = evidence.reference or Policy(name="no fishing", f_month=0)
    only = {"format": 1, "reference": reference.name, "policy": [reference.as_history(None)]}

    def rows() -> Iterator[pd.DataFrame]:
        for label, each in (("before", evidence.scenario), ("conditioned", conditioned)):
            found = run(each, only, seed=evidence.seed, threads=threads, **_CHECK).summary  # type: ignore[arg-type]
            yield found[found["metric"].isin(_METRICS)].assign(scenario=label)[["scenario", *found]]

    summary = pd.concat(rows(), ignore_index=True)
    if evidence.fit.record["inputs"]["model"] == "recruitment":
        facts = evidence.fit.facts
        spawners = summary["mean"][summary["metric"] == "spawners"].to_numpy()[-1:]
        fix = "Check the fit's --unit, and how the scenario counts spawners (spawner_count, spawner_scale)."
        changes.failed += compare(
            "spawners", spawners, float(np.mean(facts["spawners"])) * facts["unit"], 0.5, fix
        )
    return summary


def _check_free(paths: list[Path], force: bool) -> None:
    if paths[0].suffix != ".toml":
        raise InputError(f"--out {paths[0]}: name a file that ends in .toml.")
    for path in paths:
        if path.is_dir() or (path.exists() and not force):
            raise InputError(f"--out {paths[0]}: {path} already exists. Name another file, or add --force.")


def _write(texts: dict[Path, str]) -> None:
    for path, text in texts.items():
        try:
            write_whole(path, text.encode("utf-8"))
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}. Name another place.") from None
