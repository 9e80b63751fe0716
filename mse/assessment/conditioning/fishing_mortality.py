"""The F at which an assessed stock gives the observed catch."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mse.assessment.conditioning.changes import Changes
from mse.assessment.conditioning.hatching import PerHatchling, per_hatchling
from mse.assessment.conditioning.task import ConditioningTask
from mse.core.arrays import Array
from mse.core.messages import tr
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.operating_model.fishing import seasonal_factor

LARGEST_F = 3.0
"""A month at this F leaves one legal animal in twenty."""

_FIRST_F = 0.1
_MOST_STEPS = 60
_SETTLED = 1e-5
_NATURAL_MORTALITY = "stock.natural_mortality"
_SHAPE_THE_STOCK = ("stock.", "gear.")


@dataclass(frozen=True)
class Biology(Draws):
    """A draw of the scenario for each row of the fit, perhaps with the fit's natural mortality."""

    natural_mortality: Array | None = None

    def __getitem__(self, key: str) -> Array:
        if key == _NATURAL_MORTALITY and self.natural_mortality is not None:
            return self.natural_mortality
        return super().__getitem__(key)


def set_biology(
    changes: Changes, task: ConditioningTask, natural_mortality: float | Array | None = None
) -> Biology:
    """Draw each row's biology, with any new monthly M. It is written down, since F will be solved under it."""
    scenario = task.scenario.as_usual()
    count = len(task.rows)
    by_row = None
    if natural_mortality is not None:
        if scenario.stock.natural_mortality_by_age is not None:
            raise task.refusal(
                tr(
                    "the fit has one natural mortality for all ages, which stock.natural_mortality_by_age would "
                    "change. Remove that key from {scenario}.",
                    scenario=task.scenario.source,
                )
            )
        changes.values[_NATURAL_MORTALITY] = natural_mortality
        by_row = np.ones(count) * natural_mortality
    uniforms = Draws.random(scenario, range(count), task.seed).uniforms
    biology = Biology(scenario, count, uniforms, natural_mortality=by_row)
    for key in scenario.uncertain():
        if key.startswith(_SHAPE_THE_STOCK) and key not in changes.values:
            changes.carried[key] = biology[key]
    return biology


class FishedStock(NamedTuple):
    """A stock in an average year, and how it is fished."""

    f_month: Array
    """``[row, month]``, with a single column where every open month is alike."""
    hatchlings: Array
    """``[row, month]``."""
    per_hatchling: PerHatchling

    @property
    def catch_n(self) -> Array:
        """``[row, calendar month]``."""
        return self._of_all_hatchlings(self.per_hatchling.catch_n)

    @property
    def catch_t(self) -> Array:
        """``[row, calendar month]``."""
        return self._of_all_hatchlings(self.per_hatchling.catch_t)

    @property
    def newly_legal(self) -> Array:
        """The animals that reach legal size, ``[row, calendar month]``."""
        return self._of_all_hatchlings(self.per_hatchling.newly_legal)

    def _of_all_hatchlings(self, of_one: Array) -> Array:
        return np.einsum("dh,dhm->dm", self.hatchlings, of_one)


def solve_f(
    biology: Draws,
    rules: Policy,
    hatchlings_for: Callable[[PerHatchling], Array],
    catch: Array,
    modelled_catch: Callable[[FishedStock], Array],
) -> FishedStock:
    r"""The F, row by row, at which a stock of known size gives a known catch.

    The hatching that a given stock implies depends on F, through the animals that survive from earlier months. So
    the two are found in turn, until F settles. The catch is nearly in proportion to the share taken in a month, so
    each step is

    .. math:: 1 - e^{-F'} = \left(1 - e^{-F}\right) \frac{C_\mathrm{observed}}{C(F)}

    Parameters
    ----------
    biology
        Of each row.
    rules
        The minimum size and the closed months.
    hatchlings_for
        From what one hatchling gives, to the hatchlings ``[row, month]`` that give the assessed stock.
    catch : array (12,) or (1,)
        Twelve catches for an F in each month, or a year's catch for one F in all open months.
    modelled_catch
        From a stock to the same catches, in the same unit, for each row.

    Returns
    -------
    FishedStock
        Where the stock cannot supply a catch, F is ``LARGEST_F`` a month.
    """
    observed = np.broadcast_to(catch, (biology.count, len(catch)))
    is_fished = observed > 0
    largest_share = -np.expm1(-LARGEST_F)
    f_month = np.where(is_fished, _FIRST_F, 0.0)
    # One F is spread over the year as the conditioned scenario will spread it.
    season = seasonal_factor(biology.scenario) if len(catch) == 1 else 1.0
    for _ in range(_MOST_STEPS):
        of_one = per_hatchling(biology, rules, f_month * season)
        stock = FishedStock(f_month, hatchlings_for(of_one), of_one)
        modelled = modelled_catch(stock)
        share_taken = -np.expm1(-f_month)
        # A month with a catch and no animals needs all of them.
        needed = np.divide(share_taken * observed, modelled, out=is_fished.astype(float), where=modelled > 0)
        f_month = np.where(needed < largest_share, -np.log1p(-np.minimum(needed, largest_share)), LARGEST_F)
        if np.allclose(f_month, stock.f_month, rtol=_SETTLED, atol=0):
            break
    return stock
