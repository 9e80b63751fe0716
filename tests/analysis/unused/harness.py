"""Change one key of an input at a time, and see whether a number changes or a note names it."""

import math
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, get_args, get_origin
from unittest.mock import patch

import numpy as np
import pandas as pd

import mse
from mse.analysis.recommendation import Candidates
from mse.analysis.sensitivity import result as sensitivity
from mse.analysis.tuning import search
from mse.api import advise
from mse.inputs.base import Spec
from mse.inputs.distributions import Distribution
from mse.inputs.fields import tables_in
from mse.inputs.keys import covers, item_key, set_key

ECHOES = {"assumptions", "management", "limits", "scenario", "cautions", "cell_seconds", "policy", "data_end"}
"""Tables and facts that repeat the inputs, and so change whether or not a key is used."""


@dataclass(frozen=True)
class Case:
    """A job, its inputs, and the keys to change."""

    job: str
    scenario: dict
    policies: dict
    options: dict = field(default_factory=dict)
    keys: str = "*"
    """Dotted patterns, with spaces between."""
    but: str = ""
    """Those of them to leave alone."""
    settings: dict = field(default_factory=dict)

    def call(self):
        options = {"settings": self.settings, **self.options}
        if self.job != "reference":
            options.setdefault("threads", 1)
        if self.job == "sweep":
            entry = {"name": "tiny", "scenario": self.scenario, "policies": self.policies}
            return mse.sweep({"format": 1, "scenarios": [entry], **options.pop("file")}, **options)
        return getattr(mse, self.job)(self.scenario, policies=self.policies, **options)


class Outcome(NamedTuple):
    tables: dict
    facts: dict
    named: list
    """The keys and options that notes say are not used."""
    cautioned: list

    @classmethod
    def of(cls, case):
        # A limit changes the recommendation only where it binds, and a policy changes the value of information
        # only where it could be the best. So for these two it is enough to be weighed.
        weighed = set()
        failures, value_of_knowing = Candidates.failures, sensitivity.value_of_knowing

        def weigh_limits(candidates, limits):
            has_risk = not np.isnan(candidates.risk).all()
            weighed.add(repr(limits if has_risk else replace(limits, max_risk=0)))
            weighed.add(" ".join(f"{each:.7g}" for each in (*candidates.spawners, *candidates.risk)))
            return failures(candidates, limits)

        def weigh_policies(payoffs, *known):
            weighed.add(" ".join(f"{mean:.7g}" for mean in payoffs.mean(axis=0)))
            return value_of_knowing(payoffs, *known)

        with (
            patch.object(Candidates, "failures", weigh_limits),
            patch.multiple(sensitivity, value_of_knowing=weigh_policies, _LEAST_INFORMATION_DRAWS=40),
            # One coarse round of tuning shows as well as four what it depends on.
            patch.multiple(search, _ROUNDS=1, _POINTS_PER_SETTING=2),
            # Drawing the brief would take longer than the advice.
            patch.multiple(advise, brief_html=lambda *_: "", page_of=lambda _: None),
        ):
            result = case.call()
        tables = {name: table for name, table in result.tables.items() if name not in ECHOES}
        if case.job == "sweep" and case.options["file"]["job"] == "grid":
            del tables["cells"]["max_risk"]
        facts = {name: fact for name, fact in result.facts.items() if name not in ECHOES}
        notes = [each for each in result.note_data if each.code.startswith(("unused_", "needless_"))]
        notes = [each for each in notes if not each.code.endswith("spread")]

        def names(notes):
            return [name for each in notes for name in each.values.get("keys") or [each.values["option"]]]

        return cls(
            tables | {"summary": result.summary},
            facts | {"weighed": sorted(weighed)},
            names(notes),
            names(each for each in notes if each.severity == "caution"),
        )

    def differs_from(self, other):
        if self.tables.keys() != other.tables.keys() or not _same_facts(self.facts, other.facts):
            return True
        return not all(_same_table(table, other.tables[name]) for name, table in self.tables.items())


def _same_facts(one, other):
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same_facts(one[name], other[name]) for name in one)
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-7, abs_tol=1e-9)
    return one == other


def _same_table(one, other):
    if one.equals(other):
        return True
    if one.shape != other.shape or list(one) != list(other):
        return False
    return all(
        np.allclose(one[name], other[name], rtol=1e-7, atol=1e-7, equal_nan=True)
        if pd.api.types.is_float_dtype(one[name])
        else one[name].equals(other[name])
        for name in one
    )


class Key(NamedTuple):
    dotted: str
    table: type
    name: str
    value: object


def keys_of(spec, prefix="") -> Iterator[Key]:
    """Each field that holds values and not tables, whether stated or not."""
    for name, declared in type(spec).model_fields.items():
        value = getattr(spec, name)
        if not holds_tables(declared):
            yield Key(prefix + name, type(spec), name, value)
        else:
            yield from _keys_under(value, f"{prefix}{name}.")


def _keys_under(value, prefix):
    """A grid holds lists of lists of tables."""
    if isinstance(value, Spec):
        yield from keys_of(value, prefix)
    elif value:
        items = value if isinstance(value, dict) else {item_key(v, i): v for i, v in enumerate(value)}
        for part, item in items.items():
            yield from _keys_under(item, f"{prefix}{part}.")


def holds_tables(declared):
    return any(not issubclass(table, Distribution) for table in tables_in(declared.annotation))


def _other_values(key):
    """Guesses, of which the first that is valid is tried."""
    value, annotation = key.value, key.table.model_fields[key.name].annotation
    if get_origin(annotation) is Literal:
        return [each for each in get_args(annotation) if each != value]
    if isinstance(value, str):
        return []
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 2, value - 2]
    if isinstance(value, Distribution):
        return [0.8 * value.point()]
    if isinstance(value, tuple) and value and isinstance(value[0], float):
        return [[each * (0.6 if place % 2 else 0.9) for place, each in enumerate(value)]]
    if isinstance(value, tuple):
        return [[7], [[7]]]
    return [0.6 * value, 1.3 * value] if value else [0.3, 7]


def changes_of(case, key, special):
    """The case with that key changed, in each way worth trying. ``special`` has values, or settings, by pattern."""
    given = next((ways for pattern, ways in special.items() if covers(pattern, key.dotted)), None)
    for way in _other_values(key) if given is None else given:
        settings = way if isinstance(way, Together) else {key.dotted: way}
        try:
            changed = _with(case, settings, key.dotted.startswith(("policy.", "grid.", "reference")))
        except mse.InputError:
            continue
        if way != key.value:
            yield changed
            if given is None:
                return


class Together(dict):
    """Settings by dotted key, for a key that is valid only with a change to another."""


def _with(case, settings, of_policies):
    if not of_policies:
        mse.load_scenario(case.scenario, settings)
        return replace(case, settings=dict(settings))
    policies = deepcopy(case.policies)
    for dotted, value in settings.items():
        set_key(policies, dotted, value)
    mse.load_policies(policies)
    return replace(case, policies=policies)


def keys_in(case, labels):
    """The keys that the case is to change."""
    every = [*keys_of(mse.load_scenario(case.scenario)), *keys_of(mse.load_policies(case.policies))]
    wanted = [key for key in every if any(covers(pattern, key.dotted) for pattern in case.keys.split())]
    return [
        key
        for key in wanted
        if not any(covers(pattern, key.dotted) for pattern in (*labels, *case.but.split()))
    ]


def faults_of(case, special, labels):
    """A line for each key that is ignored in silence, or is said to be unused and is not."""
    before = Outcome.of(case)
    for key in keys_in(case, labels):
        silent = False
        for changed in changes_of(case, key, special):
            try:
                after = Outcome.of(changed)
            except mse.InputError:
                continue  # A refusal is not silent.
            # A policy's key is stated in its file, before the change or after it; a scenario's is set for the run.
            names = after.cautioned if changed.settings else after.named
            named = any(covers(name, key.dotted) for name in names)
            differs = after.differs_from(before)
            was_named = any(covers(name, key.dotted) for name in before.named)
            if differs and named and (was_named or len(changed.settings) == 1):
                yield f"{key.dotted} is said to be unused, but changes the result"
            silent = not (differs or named or (was_named and not changed.settings))
            if not silent:
                break
        if silent:
            yield f"{key.dotted} changes nothing, and no note says so"
