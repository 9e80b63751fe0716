"""The operating model for a block of replicates: all that is true before any policy acts."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mse.core.arrays import Array
from mse.inputs.draws import Draws
from mse.inputs.fleet import ALL
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.deviates import Deviates
from mse.operating_model.hatching import hatch_shares
from mse.operating_model.life_layout import LifeTable
from mse.operating_model.life_table import life_table, within_reach
from mse.operating_model.loop_layout import (
    CATCH_ROWS,
    STOCK_ROWS,
    AgeClasses,
    MonthlyTruth,
    Population,
    RecruitmentModel,
)
from mse.operating_model.loop_mortality import unfished_survival
from mse.operating_model.recruitment import first_hatchlings, recruitment_model
from mse.operating_model.timeline import Timeline
from mse.operating_model.todays_stock import cost_per_f_month


@dataclass(frozen=True)
class OperatingModel:
    """The simulated truth of a stock and its fishery. ``loop_layout`` describes its arrays."""

    deviates: Deviates
    reference: Policy
    """The policy under which the history is fished."""
    life: LifeTable
    age_classes: AgeClasses
    recruitment: RecruitmentModel
    first_hatchlings: Array
    """A year's hatchlings as the run starts."""
    truth: MonthlyTruth
    """Each policy in turn writes its years over the last one's, after a history that they share."""
    metiers: list[str]
    """The segment behind each métier. Those that keep undersized animals, if any, come second."""
    usual_landings_t: Array
    """``[grade]``: an open month's landings in the history."""
    usual_price_factor: Array
    """``[grade]``: the price at those landings, over the list price."""
    legal_share: dict[int, Array] = field(default_factory=dict)
    """``[métier]``, by month of the run that was partly closed and fished all the same. It goes with ``truth``."""

    @classmethod
    def of(
        cls,
        draws: Draws,
        reference: Policy,
        years: int,
        rows: range,
        seed: int | None,
        *,
        vessels: bool = False,
        graded: bool = False,
    ) -> "OperatingModel":
        """Set up the operating model, with nothing yet hatched or fished.

        Parameters
        ----------
        draws : Draws
            The scenario's values, one row for each replicate.
        reference : Policy
            The policy of the history.
        years : int
            How many years follow the history.
        rows : range
            The replicates' numbers, which choose their random deviates.
        seed : int or None
            With None there is no noise.
        vessels : bool
            Give each segment a second métier, for vessels that choose to keep undersized animals.
        graded : bool
            Keep landings by market grade, even if prices do not depend on them.

        Returns
        -------
        OperatingModel
        """
        scenario = draws.scenario
        deviates = Deviates(draws, Timeline.of(scenario, years), rows, seed)
        life = life_table(draws)
        segments = list(scenario.fleet.segments) if scenario.fleet else [ALL]
        metiers = segments + segments if vessels else segments
        months = 12 * deviates.timeline.all_years
        grades = len(scenario.market.grades)
        graded_months = 12 if graded or scenario.market.is_flexible else 0
        recruitment = recruitment_model(deviates, life)
        return cls(
            deviates=deviates,
            reference=reference,
            life=life,
            age_classes=_age_classes(life, draws, reference),
            recruitment=recruitment,
            first_hatchlings=first_hatchlings(draws, recruitment),
            truth=MonthlyTruth(
                stock=np.empty((months, STOCK_ROWS, draws.count)),
                catch=np.empty((months, len(metiers), CATCH_ROWS, draws.count)),
                graded_t=np.empty((graded_months, len(metiers), grades, draws.count)),
            ),
            metiers=metiers,
            usual_landings_t=np.zeros((grades, draws.count)),
            usual_price_factor=np.ones((grades, draws.count)),
        )

    @property
    def draws(self) -> Draws:
        """The scenario's values in each replicate."""
        return self.deviates.draws

    @property
    def scenario(self) -> Scenario:
        """The scenario that is simulated."""
        return self.draws.scenario

    @property
    def timeline(self) -> Timeline:
        """The years of the run."""
        return self.deviates.timeline

    @property
    def segments(self) -> list[str]:
        """The names of the fleet's segments. A fleet that has none is the one segment ``all``."""
        return list(dict.fromkeys(self.metiers))

    def of_segment(self, name: str, key: str, without_fleet: float = np.nan) -> Array:
        """The value of a segment's key in each replicate."""
        if self.scenario.fleet is None:
            return np.full(self.draws.count, without_fleet)
        return self.draws[f"fleet.segments.{name}.{key}"]

    @cached_property
    def cost_per_f_month(self) -> Array:
        """The running cost of one month at an F of 1, in each replicate."""
        return cost_per_f_month(self.draws, self.life)

    def with_biology_of(self, draws: Draws) -> "OperatingModel":
        """The same model, with the life table of other values. It shares this one's truth and recruitment."""
        life = life_table(draws)
        return replace(self, life=life, age_classes=_age_classes(life, draws, self.reference))

    def empty_population(self) -> Population:
        """The stock before its first hatch."""
        return Population(
            numbers=np.zeros((self.scenario.area_count * len(self.age_classes.weight_t), self.draws.count)),
            yearly_hatchlings=self.first_hatchlings.copy(),
            spawners_so_far=np.zeros(self.draws.count),
        )


def by_age_class(table: Array) -> Array:
    """A life table's ``[draw, season, group, age]`` as the kernels' ``[age class, replicate]``."""
    return table.reshape(len(table), -1).T.copy()


def _age_classes(life: LifeTable, draws: Draws, reference: Policy) -> AgeClasses:
    # The size that counts as legal stays the reference's, so that a new minimum size does not break the series.
    survey = draws.scenario.observation.survey
    from_g = survey.min_weight_g if survey and survey.min_weight_g is not None else reference.min_weight_g
    weight_g = by_age_class(life.weight_g)
    spawners_each = by_age_class(life.spawners_each)
    natural_rate = by_age_class(life.spawning_rate + life.natural_mortality)
    season, _, age = (axis.ravel() for axis in np.indices(life.weight_g.shape[1:]))
    month_hatched = (np.arange(12)[:, None] - age) % 12
    has_hatch = hatch_shares(draws).max(axis=0) > 0
    return AgeClasses(
        natural_rate=natural_rate,
        unfished=unfished_survival(natural_rate, life.survivors_accounting),
        weight_t=weight_g * 1e-6,
        spawners_each=spawners_each,
        surveyed_t=by_age_class(within_reach(life.weight_g, draws.scenario.stock, life.maturity))
        * (weight_g >= from_g)
        * 1e-6,
        grade=life.grade.reshape(draws.count, -1).T.copy(),
        group_share=life.group_share.T.copy(),
        alive=(life.season_of_month[month_hatched] == season) & has_hatch[month_hatched],
        spawns=np.asarray(spawners_each.any(axis=1)),
        surveyed=np.asarray((weight_g >= from_g).any(axis=1)),
        counted_months=life.counted_months,
        ages=life.weight_g.shape[-1],
        census=life.census,
        survivors_accounting=life.survivors_accounting,
    )
