"""Rules that need no data."""

from dataclasses import dataclass

import numpy as np

from mse.rules.interface import Advice, Observations


@dataclass(frozen=True)
class Constant:
    f_month: float | None = None
    quota_t: float | None = None
    due = (0,)
    sees = "nothing"

    def advise(self, seen: Observations) -> Advice:
        if self.quota_t is not None:
            return Advice(quota_t=np.full(seen.replicates, self.quota_t))
        return Advice(f_month=np.full(seen.replicates, self.f_month))
