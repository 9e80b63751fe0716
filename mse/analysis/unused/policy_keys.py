"""When a key of a policy set has no effect."""

from collections.abc import Callable
from typing import NamedTuple

from mse.analysis.unused.job import Job, sets_quota
from mse.core.messages import translatable
from mse.inputs.policy import Policy
from mse.management.procedure import rule_of
from mse.management.production_rule import ProductionRule


class UnusedInPolicy(NamedTuple):
    """Keys of a ``[[policy]]`` that a job does not use ``when`` that holds. The first entry that applies counts."""

    keys: str
    """Dotted, with spaces between."""
    when: Callable[[Job, Policy], object]
    reason: str


def _level_is_idle(job: Job, policy: Policy) -> bool:
    """A rule that sets its own quota or F leaves the policy's level to the history alone."""
    if not job.loop or policy.rule is None or policy.rule.advises == "share":
        return False
    is_reference = job.policy_set is not None and policy.name == job.policy_set.reference
    return not is_reference or job.scenario.history_f_month is not None


def _never_changes(job: Job, policy: Policy) -> bool:
    if job.history is None:
        return True
    as_in_history = (policy.level, policy.by_effort) == (job.history.level, job.history.by_effort)
    return (
        policy.is_fixed
        and as_in_history
        and not (job.name == "tune" and policy.name == job.options["policy"])
    )


def _every_segment_states(job: Job, policy: Policy, *keys: str) -> bool:
    """Any of those keys. A harvest rule still plans with the policy's own."""
    if job.name == "calibrate" or job.fleet is None or not policy.is_fixed:
        return False
    segments = map(policy.segments.get, job.fleet.segments)
    return all(own and any(getattr(own, key) is not None for key in keys) for own in segments)


UNUSED_IN_POLICY = (
    UnusedInPolicy(
        "rule race quota_years carry_over sharing segments.*.quota_share",
        lambda job, policy: not (job.loop or policy.is_fixed),
        translatable("An equilibrium has no harvest rule. `mse run` tests one."),
    ),
    UnusedInPolicy(
        "segments",
        lambda job, policy: job.name == "calibrate",
        translatable("The targets hold one minimum size and closure for the whole fleet."),
    ),
    UnusedInPolicy(
        "min_weight_g min_length_mm",
        lambda job, policy: _every_segment_states(job, policy, "min_weight_g", "min_length_mm"),
        translatable("Every segment has its own minimum size, which replaces the policy's."),
    ),
    UnusedInPolicy(
        "closed_months closed",
        lambda job, policy: _every_segment_states(job, policy, "closed_months", "closed"),
        translatable("Every segment has its own closure, which replaces the policy's."),
    ),
    UnusedInPolicy(
        "race",
        lambda job, policy: not sets_quota(policy),
        translatable("Only a quota can be raced for."),
    ),
    UnusedInPolicy(
        "quota_years carry_over rule.start_t",
        lambda job, policy: not sets_quota(policy),
        translatable("The policy sets no quota."),
    ),
    UnusedInPolicy(
        "quota_years",
        lambda job, policy: policy.is_constant and policy.max_change is None,
        translatable("The quota is the same every year."),
    ),
    UnusedInPolicy(
        "max_change",
        _never_changes,
        translatable("The policy's F is the same every year, so there is no change to limit."),
    ),
    UnusedInPolicy(
        "open_entry",
        lambda job, policy: not job.could_admit(policy),
        translatable("Vessels enter only in `mse run --vessels`, for profit, and where they hold no quota."),
    ),
    UnusedInPolicy(
        "rule.fallback_share",
        lambda job, policy: (
            job.scenario.observation.survey
            and not isinstance(policy.rule, ProductionRule)
            and not rule_of(policy).reads_fishery
        ),
        translatable("A survey gives an estimate every year, so the rule needs no fallback."),
    ),
    UnusedInPolicy(
        "rule.net_growth",
        lambda job, policy: getattr(policy.rule, "below_t", 0) is None,
        translatable("The rule compares the forecast with its own past, so growth cancels."),
    ),
    UnusedInPolicy(
        "f_month effort rule.f_month rule.effort",
        _level_is_idle,
        translatable("The policy's rule says how hard to fish, and the history is not fished at this level."),
    ),
)
