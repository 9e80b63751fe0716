"""Policies: what a manager may decide. One policy, a grid of them, and the file that holds a set."""

from mse.inputs.policy.fixed import FixedPolicies
from mse.inputs.policy.grid import Grid
from mse.inputs.policy.naming import level_text, policy_name
from mse.inputs.policy.policy import TODAY, FixedPolicyRow, Policy
from mse.inputs.policy.policy_set import PolicySet
from mse.inputs.policy.segment import SegmentPolicy

__all__ = [
    "TODAY",
    "FixedPolicies",
    "FixedPolicyRow",
    "Grid",
    "Policy",
    "PolicySet",
    "SegmentPolicy",
    "level_text",
    "policy_name",
]
