"""Which policy holds up over many scenarios."""

import numpy as np
import pandas as pd


def robustness(
    objective: pd.DataFrame, safe: pd.DataFrame, reference: pd.Series, weights: pd.Series
) -> pd.DataFrame:
    """From ``[cell, policy]`` tables, and the reference's objective in each cell. Least regret first.

    Changes and regrets are shares of the reference's and of the best result in the cell, so that cells of
    different scale or currency can be compared. A policy that some cells lack is left out.
    """
    objective = objective.dropna(axis="columns")
    safe, weights = safe[objective.columns], weights / weights.sum()
    best = objective.max(axis="columns")
    change = objective.sub(reference, axis="index").div(reference.abs().replace(0, np.nan), axis="index")
    regret = objective.rsub(best, axis="index").div(best.abs().replace(0, np.nan), axis="index")
    known = change.notna().mul(weights, axis="index").sum()
    table = pd.DataFrame(
        {
            "mean_change": change.mul(weights, axis="index").sum() / known.replace(0, np.nan),
            "worst_change": change.min(),
            "max_regret": regret.max(),
            "share_gaining": (change > 1e-12).mul(weights, axis="index").sum(),
            "share_within_limit": safe.mul(weights, axis="index").sum(),
            "share_best": weights.groupby(best_in_each(objective, safe))
            .sum()
            .reindex(objective.columns, fill_value=0),
        }
    )
    return table.sort_values("max_regret", kind="stable").rename_axis("policy").reset_index()


def best_in_each(objective: pd.DataFrame, safe: pd.DataFrame) -> pd.Series:
    """The policy with the most among those within the limit; empty text where none is."""
    if objective.columns.empty:
        return pd.Series("", objective.index)
    allowed = objective.where(safe).fillna(-np.inf)
    return allowed.idxmax(axis="columns").where(safe.any(axis="columns"), "")
