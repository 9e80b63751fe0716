"""The settings of each kind of harvest rule."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, SerializeAsAny

from mse.core.errors import suggest
from mse.spec.base import NonNegativeNumber, Spec, problem


class RuleSpec(Spec):
    kind: str

    needs_survey: ClassVar[bool] = False
    needs_years: ClassVar[int] = 0
    """The years of reported history without which it cannot start."""


class EffortRule(RuleSpec):
    """A rule that works from a usual F: its own ``f_month``, or else its policy's."""

    f_month: NonNegativeNumber | None = None


class ConstantF(EffortRule):
    kind: Literal["constant_f"]


class ConstantCatch(RuleSpec):
    kind: Literal["constant_catch"]
    catch_t: NonNegativeNumber


KINDS: dict[str, type[RuleSpec]] = {"constant_f": ConstantF, "constant_catch": ConstantCatch}


def _parse(raw: Any) -> RuleSpec:
    if isinstance(raw, RuleSpec):
        return raw
    if not isinstance(raw, dict):
        raise problem('write a rule as a table, such as { kind = "constant_catch", catch_t = 120 }.')
    kind = str(raw.get("kind", ""))
    if kind not in KINDS:
        raise problem(f"{kind!r} is not a rule. {suggest(kind, KINDS)}", "kind")
    return KINDS[kind].model_validate(raw)


AnyRule = Annotated[SerializeAsAny[RuleSpec], BeforeValidator(_parse)]
