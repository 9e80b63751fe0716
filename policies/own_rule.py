"""An example rule: the quota is a share of the latest estimate of biomass, above a reserve."""

import numpy as np


def advise(seen, share=0.3, reserve=0.25):
    biomass_t = np.nan_to_num(seen.biomass_t)  # [replicate, year]; a year with no estimate counts as 0
    reserve_t = reserve * biomass_t.mean(axis=1)
    spare_t = np.maximum(biomass_t[:, -1] - reserve_t, 0)
    return share * spare_t  # a quota in tonnes for each replicate
