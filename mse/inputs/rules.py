"""What a policy knows of its harvest rule, and the registry that finds a rule by its ``kind``.

Each rule is one file of ``mse/management/rules``, named after its kind. The registry finds the files by name,
so that nothing lists the rules and this package need not import the one that runs them.
"""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import BeforeValidator, SerializeAsAny

from mse.core.errors import suggest
from mse.core.messages import tr
from mse.inputs.base import Spec, key, problem

_RULES_PACKAGE = "mse.management.rules"

Advises = Literal["quota_t", "f_month", "effort", "share"]
"""``share`` is a share of the usual F or effort, whichever the policy states."""
FisherySeries = Literal["catch_rate", "mean_weight"]


class ForecastSpec(NamedTuple):
    """The forecast from upwelling that a rule is given."""

    skill: float
    lead_months: int


class RuleSpec(Spec):
    """The settings of a harvest rule. ``mse.management.rule.HarvestRule`` adds how it acts."""

    kind: str = key(name="the kind of rule", about="Which harvest rule this is.")

    is_fixed: ClassVar[bool] = False
    """Whether it fishes at one F for ever."""
    needs_data: ClassVar[bool] = True
    needs_survey: ClassVar[bool] = False
    reads_every_survey: ClassVar[bool] = False
    """Whether it forecasts from all the surveys of the first half of the management year, and so needs two."""
    reads_monthly_catch: ClassVar[bool] = False
    """Whether it adds up the catch within the year."""
    needs_years: ClassVar[int] = 0
    """The years of reported history without which it cannot start."""
    needs_seasons: ClassVar[int] = 0
    """The fished seasons of history from which it takes a prior."""
    runs_code: ClassVar[bool] = False
    """Whether it runs a user's Python."""
    ratchets: ClassVar[bool] = False
    """Whether it has no target to return to, so that noise alone drives its quota down."""
    compares_with_history: ClassVar[bool] = True
    """Whether it judges the series of ``reads_fishery`` against that of the history."""
    needs_fresh_biomass: ClassVar[bool] = False
    """Whether it takes the latest estimate of biomass to be of the animals that are about to be fished."""
    assumes_one_cohort: ClassVar[bool] = False
    """Whether it takes the management year, or each stated season, to be one in which no animals recruit."""
    by_season: ClassVar[bool] = False
    """Whether it decides for each of ``management.seasons``, and is then shown that season's data alone."""

    @property
    def late_recruits(self) -> tuple[float, ...] | None:
        """The calendar months' shares of the recruits that it expects within a season, if it models any."""
        return None

    @property
    def forecast(self) -> ForecastSpec | None:
        """The forecast that it is given, if any."""
        return None

    @property
    def years_to_start(self) -> int:
        """``needs_years``, or more if its settings ask for more."""
        return self.needs_years

    @property
    def asks_for_survey(self) -> bool:
        """``needs_survey``, or whether its settings choose the survey."""
        return self.needs_survey

    @property
    def reads_fishery(self) -> FisherySeries | None:
        """The series that it reads year by year, in place of the estimate of biomass."""
        return None

    @property
    def starts_from_biomass(self) -> bool:
        """Whether it cannot start without the yearly estimate of biomass."""
        return self.needs_years > 0 and self.reads_fishery is None

    @property
    def needs_catch(self) -> bool:
        """Whether it starts from the history's catch, and so cannot start after a history without one."""
        return False

    @property
    def reads_biomass(self) -> bool:
        """Whether it reads the yearly estimate of biomass."""
        return self.starts_from_biomass

    @property
    def acts_in(self) -> tuple[int, ...]:
        """The calendar months whose fishing it can change."""
        return tuple(range(1, 13))

    @property
    def advises(self) -> Advises:
        """What its advice is."""
        return "quota_t"

    @property
    def own_f(self) -> float | None:
        """The usual F, where the rule states one in its policy's place."""
        return None

    @property
    def own_effort(self) -> float | None:
        """The usual effort, where the rule states one in its policy's place."""
        return None

    def with_files(self, read: Callable[[str], str]) -> Self:
        """The rule with the text of any file that it names copied in. ``read`` gives a file's text."""
        return self

    def _not_both(self, *keys: str) -> None:
        if self.model_fields_set.issuperset(keys) and all(getattr(self, each) is not None for each in keys):
            raise problem(tr("give {one} or {other}, not both.", one=keys[0], other=keys[1]), keys[1])


@cache
def rule_kinds() -> tuple[str, ...]:
    """The ``kind`` of every harvest rule, in alphabetical order."""
    return tuple(module.name for module in pkgutil.iter_modules(import_module(_RULES_PACKAGE).__path__))


def rule_class(kind: str) -> type[RuleSpec]:
    """The class ``Rule`` from the file of that kind."""
    return import_module(f"{_RULES_PACKAGE}.{kind}").Rule


def _parse(raw: Any) -> RuleSpec:
    if isinstance(raw, RuleSpec):
        return raw
    if not isinstance(raw, dict):
        raise problem(tr('write a rule as a table, such as { kind = "constant_catch", catch_t = 120 }.'))
    kind = str(raw.get("kind", ""))
    if kind not in rule_kinds():
        raise problem(tr("{kind!r} is not a rule. {fix}", kind=kind, fix=suggest(kind, rule_kinds())), "kind")
    return rule_class(kind).model_validate(raw)


AnyRule = Annotated[SerializeAsAny[RuleSpec], BeforeValidator(_parse)]
