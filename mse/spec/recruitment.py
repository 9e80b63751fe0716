"""The ``[recruitment]`` table: how many animals hatch, and when."""

from typing import Annotated

from pydantic import Field

from mse.spec.base import Spec
from mse.spec.distributions import NonNegative


class Recruitment(Spec):
    hatchlings: NonNegative
    upwelling: Annotated[tuple[NonNegative, ...], Field(min_length=12, max_length=12)]
    upwelling_cv: NonNegative = 0.0
