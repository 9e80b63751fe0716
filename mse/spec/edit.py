"""Write changed values into a scenario's TOML, keeping its comments and its origins true."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from mse.spec.distributions import Posterior
from mse.spec.keys import covers, set_key
from mse.spec.load import ScenarioLike, document_of, load_scenario
from mse.spec.scenario import Origin, Scenario
from mse.spec.toml_file import locate
from mse.tables.text import read_text


def edited_toml(
    scenario: ScenarioLike,
    values: Mapping[str, Any],
    origin: Origin,
    settings: Mapping[str, Any] | None = None,
) -> str:
    """The scenario's file with ``values``, by dotted key, written in and credited to ``origin``.

    ``settings`` are written first and marked as ``--set`` marks them. The text loads from any folder.
    """
    before = load_scenario(scenario, settings)
    after = load_scenario(before, values)
    if isinstance(scenario, str | Path):
        document = tomlkit.parse(read_text(locate(scenario, "scenarios")))
    else:
        document = tomlkit.parse(tomlkit.dumps(document_of(load_scenario(scenario))))
    for key, value in [*(settings or {}).items(), *values.items(), *_without_relative_paths(after).items()]:
        set_key(document, key, _inline(value))

    changed = [key for key, _ in after.values() if any(covers(key, v) or covers(v, key) for v in values)]
    origins = _origins(before, after, changed, origin)
    written = document.setdefault("origins", tomlkit.table())
    for pattern in [pattern for pattern in written if pattern not in origins]:
        del written[pattern]
    for pattern, stated in origins.items():
        if pattern not in written or written[pattern] != document_of(stated):
            written[pattern] = _inline(document_of(stated))
    return tomlkit.dumps(document)


def _origins(before: Scenario, after: Scenario, changed: list[str], origin: Origin) -> dict[str, Origin]:
    """A pattern whose values all changed takes the new origin; other changed values get their own line."""
    keys = [key for key, _ in after.values()]
    origins = {}
    for pattern, stated in before.origins.items():
        if covered := {key for key in keys if covers(pattern, key)}:
            origins[pattern] = origin if covered <= set(changed) else stated
    so_far = after.model_copy(update={"origins": origins})
    return origins | {key: origin for key in changed if so_far.origin_of(key) != origin}


def _without_relative_paths(scenario: Scenario) -> dict[str, Any]:
    draws = {
        f"{key}.values": list(value.values)
        for key, value in scenario.uncertain().items()
        if isinstance(value, Posterior)
    }
    return draws | {
        f"default_policies.{job}": Path(name).resolve().as_posix()
        for job, name in scenario.default_policies
        if name is not None and Path(name).is_file()
    }


def _inline(value: Any) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    return [_inline(item) for item in value] if isinstance(value, list | tuple) else value
