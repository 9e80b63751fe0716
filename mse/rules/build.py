"""From a policy's settings to the rule that applies them."""

from mse.rules.constant import Constant
from mse.rules.interface import Rule
from mse.spec.policy import Policy
from mse.spec.rules import ConstantCatch
from mse.spec.scenario import Scenario


def build_rule(policy: Policy, scenario: Scenario) -> Rule:
    """``scenario`` supplies only what managers would know, such as the month of the survey."""
    if isinstance(policy.rule, ConstantCatch):
        return Constant(quota_t=policy.rule.catch_t)
    return Constant(f_month=policy.usual_f)
