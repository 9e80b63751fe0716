"""What each métier's gear lands and kills under a policy."""

import numpy as np

from mse.core.arrays import Array
from mse.core.compiled import uncompiled
from mse.inputs.policy import Policy
from mse.operating_model.catch_equation import fishing_rates
from mse.operating_model.life_table import gear_selectivity, within_reach
from mse.operating_model.loop_layout import MORTALITY_ROWS, GearAtAge, Mortality
from mse.operating_model.model import OperatingModel, by_age_class


def gear_at_age(om: OperatingModel, policy: Policy) -> GearAtAge:
    """Selectivity, the limits on size and discarding together, for an F of 1."""
    assert policy.min_weight_g or not policy.min_length_mm, "a length must pass through in_weights"
    weight_g = by_age_class(om.life.weight_g)
    shape = (len(om.metiers), *weight_g.shape)
    landed, killed, undersized_t, value_each = (np.empty(shape) for _ in range(4))
    for metier, segment in enumerate(om.metiers):
        min_weight_g = policy.min_weight_for(segment)
        legal = (weight_g >= min_weight_g) & (weight_g <= policy.heaviest_g)
        worth_keeping = weight_g >= om.scenario.implementation.undersized_from_ratio * min_weight_g
        keeps_all = metier >= len(om.segments)
        undersized_share = 1.0 if keeps_all else om.draws["implementation.undersized_share"]
        kept = np.where(legal, 1.0, worth_keeping * undersized_share)
        selectivity, discard_mortality = _selectivity_and_discard_mortality(om, segment)
        # The equation is typed for the numbers that kernels give it, and holds for arrays too.
        landing, discarding = uncompiled(fishing_rates)(1.0, selectivity, kept, discard_mortality)  # type: ignore[arg-type]
        landed[metier] = landing
        killed[metier] = landing + discarding
        undersized_t[metier] = om.age_classes.weight_t * ~legal
        value_each[metier] = by_age_class(om.life.value_each) * om.of_segment(segment, "price_factor", 1.0)
    return GearAtAge(
        landed=landed,
        killed=killed,
        undersized_t=undersized_t,
        value_each=value_each,
        lands=np.asarray(landed.any(axis=2)),
        kills=np.asarray(killed.any(axis=(0, 2))),
        keeps_undersized=bool((landed * undersized_t).any()),
        kills_discards=bool((killed > landed).any()),
    )


def blank_mortality(gear: GearAtAge) -> Mortality:
    """Room for the kernel to keep this gear's survival and exposure, with none yet worked out."""
    metiers, age_classes, replicates = gear.landed.shape
    return Mortality(
        fished=np.empty((age_classes, MORTALITY_ROWS, replicates)),
        f=np.zeros((metiers, replicates)),
        up_to_date=np.zeros(age_classes, bool),
    )


def _selectivity_and_discard_mortality(om: OperatingModel, segment: str) -> tuple[Array, Array]:
    fleet = om.scenario.fleet
    own_gear = fleet.segments[segment].gear if fleet else None
    if own_gear is None:
        return by_age_class(om.life.selectivity), om.life.discard_mortality
    selectivity = gear_selectivity(om.draws, own_gear, f"fleet.segments.{segment}.gear", om.life.weight_g)
    selectivity = within_reach(selectivity, om.scenario.stock, om.life.maturity)
    return by_age_class(selectivity), om.of_segment(segment, "gear.discard_mortality")
