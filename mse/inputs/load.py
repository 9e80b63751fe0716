"""Load scenarios and policy sets, and write them back as plain data."""

from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.paths import legible
from mse.inputs.base import Spec
from mse.inputs.displaced import displaced_by
from mse.inputs.effort_checks import require_effort_today
from mse.inputs.keys import covers, keys_matching, set_key
from mse.inputs.named_files import read_posteriors, with_code
from mse.inputs.policy import PolicySet
from mse.inputs.policy_lengths import in_weights
from mse.inputs.policy_search import around_today
from mse.inputs.scenario import ABOUT_THE_FILE, Scenario
from mse.inputs.toml_file import locate, read_toml
from mse.inputs.validate import validate

DocumentLike = Mapping[str, Any] | str | Path
"""A shipped name, a path, or a mapping laid out like the file."""
ScenarioLike = Scenario | DocumentLike
PoliciesLike = PolicySet | DocumentLike
Settings = Mapping[str, Any]
"""TOML values by dotted key, as ``--set`` gives them."""

SPECIES = "data/species"
"""The shipped folder of scenarios that hold only a species' priors."""


class OpenDocument(NamedTuple):
    """A document that is safe to change, and where it came from."""

    content: Document
    source: str
    """Its name for messages."""
    folder: Path | None
    """Where its paths start from. A mapping has none."""


def load_scenario(scenario: ScenarioLike, settings: Settings | None = None) -> Scenario:
    """Load and validate a scenario: the stock, fishery and market of the operating model.

    Loading never runs code, and a mapping never causes a file to be read.

    Parameters
    ----------
    scenario : str, Path, mapping or Scenario
        The path of a TOML file, the name of a shipped scenario or species (see :func:`mse.list_shipped`), or a
        mapping laid out like the file. A file of that name comes before a shipped one.
    settings : mapping, optional
        Values to change, by dotted key, as ``--set`` does. An item of a list goes by its name, or by its position
        from 1. None removes a key. Each changed value's origin becomes ``assumed``.

    Returns
    -------
    Scenario
        Immutable, with an attribute for each key of the file. It holds any posterior draws that the file names,
        and so needs no other file. Every job takes it in place of a name.

    Raises
    ------
    InputError
        At the first fault, with the file, the key and the fix.

    Examples
    --------
    >>> import mse
    >>> scenario = mse.load_scenario("mauritania", {"stock.natural_mortality": 0.15})
    >>> scenario.stock.natural_mortality
    0.15
    """
    if isinstance(scenario, Scenario):
        if not settings:
            return scenario
        document, source, folder = OpenDocument(document_of(scenario), scenario.source, Path())
    else:
        document, source, folder = open_document(scenario, "scenarios", SPECIES, unnamed=tr("the scenario"))
    changed_source = tr("{source} (with --set)", source=source) if settings else source
    try:
        _apply(settings or {}, document)
        _apply(displaced_by(settings or {}, document), document)
    except InputError as error:
        raise InputError(f"{changed_source}: {error}") from None
    try:
        read_posteriors(document, folder)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    _anchor_default_policies(document, folder)
    loaded = validate(Scenario, document, changed_source)
    loaded._source = source
    return loaded


def load_policies(policies: PoliciesLike) -> PolicySet:
    """Load and validate a policy set: the management options to compare.

    The file of a ``python`` rule is read, never run. A mapping never causes a file to be read.

    Parameters
    ----------
    policies : str, Path, mapping or PolicySet
        The path of a TOML file, the name of a shipped set (see :func:`mse.list_shipped`), or a mapping laid out
        like the file. A file of that name comes before a shipped one.

    Returns
    -------
    PolicySet
        Immutable, with an attribute for each key of the file. Its method ``policies()`` lists every policy, with
        those that its grids add. Every job takes it in place of a name.

    Raises
    ------
    InputError
        At the first fault, with the file, the key and the fix.

    Examples
    --------
    >>> import mse
    >>> mse.load_policies("mauritania-sizes").reference_policy().min_weight_g
    500.0
    """
    if isinstance(policies, PolicySet):
        return policies
    document, source, folder = open_document(policies, "policies", unnamed=tr("the policy set"))
    loaded = validate(PolicySet, document, source)
    named = tuple(with_code(policy, folder, source) for policy in loaded.policy)
    loaded = loaded.model_copy(update={"policy": named})
    loaded._source = source
    return loaded


def policies_for(scenario: Scenario, policies: PoliciesLike | None, job: str) -> PolicySet:
    """``policies``, or the scenario's own default set for this job, or else a few policies around today's."""
    if policies is None:
        policies = scenario.default_policies.for_job(job)
    if policies is None and scenario.today:
        return around_today(scenario.today, scenario.stock.length_weight)
    if policies is None:
        message = tr(
            "the scenario names no policy set. "
            "Give one after the scenario; `mse list` shows those that ship, and `mse new` copies one."
        )
        raise InputError(f"{scenario.source}: default_policies.{job}: {message}")
    policy_set = load_policies(policies)
    require_today(scenario, policy_set)
    return in_weights(scenario, policy_set)


def require_today(scenario: Scenario, policies: PolicySet) -> None:
    """Refuse policies that state ``effort`` on a scenario that has nothing for it to be a multiple of."""
    require_effort_today(scenario, policies)
    if scenario.today is None and policies.uses_effort():
        message = tr(
            "it is a multiple of today's F, but {scenario} has no [today]. "
            "Add [today] with its f_month to the scenario, or give the policies an f_month.",
            scenario=scenario.source,
        )
        raise InputError(f"{policies.source}: effort: {message}")


def document_of(spec: Spec) -> Document:
    """Plain data that loads back to the same thing, with no need of any other file."""
    return spec.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def open_document(given: DocumentLike, *kinds: str, unnamed: str) -> OpenDocument:
    """A name is looked for in the shipped folders ``kinds``. Messages call a mapping ``unnamed``."""
    if isinstance(given, Mapping):
        return OpenDocument(deepcopy(dict(given)), unnamed, folder=None)
    path = locate(given, *kinds)
    return OpenDocument(read_toml(path, legible(given)), legible(given), path.parent)


def _apply(settings: Settings, document: Document) -> None:
    for pattern, value in settings.items():
        for key in keys_matching(document, pattern):
            set_key(document, key, deepcopy(value))
            origins = document.setdefault("origins", {})
            if isinstance(origins, dict) and key.split(".")[0] not in ABOUT_THE_FILE:
                _mark_as_set(origins, _whole_value(document, key), removed=value is None)


def _whole_value(document: Document, key: str) -> str:
    """The key itself, or that of the distribution whose setting it names."""
    parts = key.split(".")
    node: object = document
    for depth, part in enumerate(parts[:-1], 1):
        node = node.get(part) if isinstance(node, dict) else None
        if isinstance(node, dict) and "dist" in node:
            return ".".join(parts[:depth])
    return key


def _mark_as_set(origins: Document, key: str, removed: bool) -> None:
    """A changed value must not keep the source of the value that it replaced."""
    for pattern in list(origins):
        if covers(key, pattern):
            del origins[pattern]
    if not removed:
        origins[key] = {"kind": "assumed", "source": "Changed for this run"}


def _anchor_default_policies(document: Document, folder: Path | None) -> None:
    """A path from the scenario's file becomes one from the working folder."""
    defaults = document.get("default_policies")
    if folder is None or not isinstance(defaults, dict):
        return
    for job, name in defaults.items():
        if isinstance(name, str) and (folder / name).is_file():
            defaults[job] = str(folder / name)
