"""What the app and ``mse tune`` learn from the rules' own files: which settings to vary, and how far."""

from collections.abc import Iterator
from typing import NamedTuple

from pydantic import ValidationError

from mse.core.documents import Document
from mse.core.messages import tr
from mse.inputs.base import name_of
from mse.inputs.lengths import with_derived_weight
from mse.inputs.policy import Policy
from mse.inputs.rules import rule_class, rule_kinds
from mse.management.procedure import rule_of
from mse.management.rule import HarvestRule, UsualEffort


class Dial(NamedTuple):
    """One setting, its value in the policy, and the range that is worth trying."""

    key: str
    name: str
    value: float
    low: float
    high: float


def dials_of(policy: Policy) -> list[Dial]:
    """The rule's own dials, and then the usual F or effort, from nothing to three times as much."""
    rule = rule_of(policy)
    dials = [
        Dial(key, name_of(type(rule), key), float(getattr(rule, key)), low, high)
        for key, (low, high) in rule.tuning_ranges().items()
    ]
    for key, value in (("f_month", policy.usual_f), ("effort", policy.usual_effort)):
        if value:
            dials.append(Dial(key, name_of(UsualEffort, key), value, 0.0, 3 * value))
    return dials


def may_be_zero(policy: Policy, dial: Dial) -> bool:
    """Whether the rule accepts 0 for that setting, so that its slider may start there."""
    rule = rule_of(policy)
    try:
        rule.model_validate(rule.model_dump(exclude_unset=True) | {dial.key: 0})
    except ValidationError:
        return False
    return True


def with_default_rules(reference: Policy) -> Iterator[Policy]:
    """For each kind of rule that reads data and needs no setting: the reference's other measures under it."""
    for kind in rule_kinds():
        rule = rule_class(kind)
        assert issubclass(rule, HarvestRule)
        required = {name for name, field in rule.model_fields.items() if field.is_required()}
        if required != {"kind"} or not rule.needs_data:
            continue
        with_defaults = rule(kind=kind)
        sets_quota = with_defaults.advises == "quota_t"
        if sets_quota or reference.level is not None:
            level = {} if sets_quota else {"f_month": reference.usual_f, "effort": reference.usual_effort}
            yield on_the_measures_of(reference, {"name": tr(rule.title), "rule": with_defaults, **level})


def on_the_measures_of(reference: Policy, keys: Document) -> Policy:
    """A policy with those keys, and the reference's size, closure and further measures."""
    keys = keys | {"closed_months": reference.closed_months} | reference.measures.document
    if reference.closed:
        keys["closed"] = reference.closed
    if reference.min_length_mm:
        return with_derived_weight(Policy.model_validate(keys), reference.min_weight_g)
    return Policy.model_validate(keys | {"min_weight_g": reference.min_weight_g})
