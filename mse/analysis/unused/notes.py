"""Name the keys and options that a job was given and did not use."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, product
from typing import NamedTuple

from mse.analysis.unused.job import TAKE_ONLY_THE_REFERENCE, Job
from mse.analysis.unused.options import option_notes
from mse.analysis.unused.policy_keys import UNUSED_IN_POLICY
from mse.analysis.unused.scenario_keys import UNUSED_IN_SCENARIO
from mse.core.messages import tr, translatable
from mse.core.notes import Note, caution, detail
from mse.core.result import Result
from mse.core.wording import first_few
from mse.inputs.base import Spec
from mse.inputs.keys import covers, item_key
from mse.inputs.policy import PolicySet
from mse.inputs.policy_search import around_today
from mse.inputs.scenario import Scenario

_MOST_NAMED = 20
_ONLY_SOME_POLICIES = translatable(
    "This job takes only the reference from the policy set, and any policy that it is to tune."
)


class UnusedKey(NamedTuple):
    """A key, or a whole table, and why the job did not use it."""

    name: str
    reason: str
    was_set: bool = False
    """Whether it was changed for this run, and not merely stated in a file."""


def note_unused(
    result: Result,
    scenario: Scenario,
    policy_set: PolicySet | None,
    changed: Iterable[str] | None,
    **unrecorded: object,
) -> Result:
    """The result, with its ``unused_notes`` added. ``unrecorded`` are arguments that its record lacks or alters."""
    options = result.record["inputs"] | {"seed": result.record["seed"]} | unrecorded
    job = Job.of(result.job, scenario, policy_set, options)
    if result.job == "sensitivity":
        # It also judges the policies against the limits.
        job = replace(job, metrics={str(options["metric"]), result.facts["objective"], "risk3"})
    elif result.job == "calibrate":
        cells = result.tables["cells"]
        job = replace(job, metrics=set(cells["metric"]), target_sizes_g=set(cells["min_weight_g"]))
    result.add_notes(unused_notes(job, changed))
    return result


def unused_notes(job: Job, changed: Iterable[str] | None) -> list[Note]:
    """A caution for what was ``changed`` for this run or asked for in vain; details for the rest of the files."""
    set_keys = list(changed or ())
    return [*option_notes(job), *key_notes(unused_keys(job, set_keys)), *_spread_notes(job, set_keys)]


def key_notes(found: Iterable[UnusedKey]) -> Iterator[Note]:
    """One note for each reason, with the cautions first."""
    groups: dict[tuple[bool, str], list[str]] = {}
    for key in sorted(found, key=lambda key: not key.was_set):
        groups.setdefault((key.was_set, key.reason), []).append(key.name)
    for (was_set, reason), keys in groups.items():
        values = {"keys": keys, "names": first_few(keys, _MOST_NAMED), "reason": tr(reason)}
        if was_set:
            yield caution("unused_setting", "Set for this run, but not used: {names}. {reason}", **values)
        else:
            yield detail("unused_keys", "Not used here: {names}. {reason}", **values)


def unused_keys(job: Job, changed: Sequence[str]) -> list[UnusedKey]:
    """Those that are ``changed``, or that the files state at other than their default. None is named twice."""
    found: dict[str, UnusedKey] = {}
    for key in (*_in_scenario(job, changed), *_in_policies(job, changed)):
        above = (found.get(table) for table in accumulate(key.name.split("."), "{}.{}".format))
        if not any(each and each.was_set >= key.was_set for each in above):
            found[key.name] = key
    return list(found.values())


def _in_scenario(job: Job, changed: Sequence[str]) -> Iterator[UnusedKey]:
    for unused in UNUSED_IN_SCENARIO:
        if (unused.only_if_set and not changed) or not unused.when(job):
            continue
        for pattern in unused.patterns(job):
            yield from (UnusedKey(key, unused.reason, True) for key in changed if covers(pattern, key))
            for key in () if unused.only_if_set else _stated(job.scenario, pattern):
                yield UnusedKey(key, unused.reason, any(covers(each, key) for each in changed))


def _in_policies(job: Job, changed: Sequence[str]) -> Iterator[UnusedKey]:
    policy_set, today = job.policy_set, job.scenario.today
    if policy_set is None:
        return
    simulated = {policy.name for policy in job.policies}
    if job.name in TAKE_ONLY_THE_REFERENCE and not (
        today and policy_set == around_today(today, job.scenario.stock.length_weight)
    ):
        left_out = [f"policy.{each.name}" for each in policy_set.policy if each.name not in simulated]
        yield from (UnusedKey(key, _ONLY_SOME_POLICIES) for key in [*left_out, *_stated(policy_set, "grid")])
    for policy, unused in product(policy_set.policy, UNUSED_IN_POLICY):
        if policy.name not in simulated or not unused.when(job, policy):
            continue
        for pattern in unused.keys.split():
            own = f"policy.{policy.name}"
            if f"{own}.{pattern}" in changed:
                yield UnusedKey(f"{own}.{pattern}", unused.reason, True)
            yield from (UnusedKey(key, unused.reason) for key in _stated(policy, pattern, own))


def _stated(node: object, pattern: str, prefix: str = "") -> Iterator[str]:
    """The keys of that pattern which a file gives at other than their default."""
    if not pattern:
        yield prefix.removeprefix(".")
        return
    wanted, _, rest = pattern.partition(".")
    if isinstance(node, dict):
        children = node
    elif isinstance(node, tuple):
        children = {item_key(item, index): item for index, item in enumerate(node)}
    elif isinstance(node, Spec):
        fields = type(node).model_fields
        names = [name for name in fields if wanted in ("*", name) and name in node.model_fields_set]
        children = {
            name: getattr(node, name) for name in names if getattr(node, name) != fields[name].default
        }
    else:
        return
    for name, child in children.items():
        if wanted in ("*", name):
            yield from _stated(child, rest, f"{prefix}.{name}")


def _spread_notes(job: Job, changed: Sequence[str]) -> Iterator[Note]:
    """Where values are held at their points, a distribution counts for its point alone."""
    if job.random:
        return
    uncertain = list(job.scenario.uncertain())
    if keys := [each for each in changed if any(covers(each, key) or covers(key, each) for key in uncertain)]:
        yield caution(
            "unused_set_spread",
            "Only the central value of {keys:listed} is used here, and not the range that was set.",
            keys=keys,
        )
    if keys := list(dict.fromkeys(key.rstrip("0123456789").removesuffix(".") for key in uncertain)):
        yield detail(
            "unused_spread",
            "Only the central values of {keys:first_few} are used here, and not their ranges.",
            keys=keys,
        )
