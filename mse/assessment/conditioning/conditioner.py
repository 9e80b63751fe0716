"""The interface of a model's ``condition.py``, which holds ``CONDITIONER = Conditioner(...)``."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol, cast

import numpy as np
import pandas as pd

from mse.assessment.conditioning.changes import Changes
from mse.assessment.conditioning.options import OptionName
from mse.assessment.conditioning.task import ConditioningTask
from mse.assessment.facts import FitFacts
from mse.assessment.registry import models
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.core.notes import Note
from mse.core.result import Result
from mse.core.streams import uniforms

_MOST_ROWS = 1000


@dataclass(frozen=True)
class Conditioner:
    """How one kind of fit conditions a scenario.

    Attributes
    ----------
    changes : callable
        From the task to what changes.
    accepts : tuple of str
        The options of ``mse condition`` that it can use. Any other is refused.
    refusal : str
        The translatable sentence that refuses them. It may name ``{model}`` and ``{flags:listed}``.
    usable_draws : callable, optional
        From the fit's draws to those that a scenario can take. Default: all.
    check_closed_loop : callable, optional
        From the task, and the conditioned scenario's mean of each metric, to any diagnostics that fail.
    """

    changes: Callable[[ConditioningTask], Changes]
    accepts: tuple[OptionName, ...] = ()
    refusal: str = translatable(
        "a {model} fit says nothing of today's fishery. Give a fit to catches, or leave out {flags:listed}."
    )
    usable_draws: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    check_closed_loop: Callable[[ConditioningTask, dict[str, float]], Iterable[Note]] | None = None

    def choose_rows(self, fit: Result, seed: int) -> pd.DataFrame:
        """Up to 1,000 of the fit's usable draws, in a random order."""
        draws = fit.tables["draws"]
        if self.usable_draws:
            draws = self.usable_draws(draws)
        order = np.argsort(uniforms(seed, "condition/rows", range(len(draws)))[:, 0])
        return draws.iloc[order[:_MOST_ROWS]]


class _ConditionModule(Protocol):
    CONDITIONER: Conditioner


def models_that_condition() -> list[str]:
    """The names of the models whose folder has a ``condition.py``."""
    return [name for name, model in models().items() if model.has_module("condition")]


def conditioner_of(fit: Result, source: str) -> Conditioner:
    """The conditioner of the fit's model. ``source`` names the fit in errors.

    Raises
    ------
    InputError
        If the result is no fit, its model has no ``condition.py``, or it gave no estimate.
    """
    if fit.job != "fit":
        raise InputError(
            tr(
                "{source}: this is a result of `mse {job}`. Give the folder that `mse fit` wrote.",
                source=source,
                job=fit.job,
            )
        )
    name = fit.record["inputs"]["model"]
    module = models()[name].optional_module("condition") if name in models() else None
    if module is None and name in models() and (route := models()[name].next_step):
        refusal = tr(
            "{source}: a {model} fit has nothing that a scenario can take.", source=source, model=name
        )
        raise InputError(f"{refusal} {tr(route)}")
    if module is None:
        raise InputError(
            tr(
                "{source}: a {model} fit has nothing that a monthly scenario can take. Use one of: {names}.",
                source=source,
                model=name,
                names=", ".join(models_that_condition()),
            )
        )
    facts = cast(FitFacts, fit.facts)
    if not facts["usable"]:
        refusal = tr("{source}: the fit gave no estimate.", source=source)
        raise InputError(" ".join([refusal, *facts["warnings"][:1]]))
    return cast(_ConditionModule, module).CONDITIONER
