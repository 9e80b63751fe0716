"""The checks of a fit that the models share. Each gives a caution where it fails."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from mse.assessment.result import Fit
from mse.assessment.summaries import estimate_in_words
from mse.core.messages import tr, translatable
from mse.core.notes import Note, Severity, caution

_DOUBTFUL_R_HAT = 1.02
_UNCONVERGED_R_HAT = 1.1
_FEW_EFFECTIVE_DRAWS = 200
_MANY_DIVERGENT = 0.005
_MOSTLY_PRIOR = 0.8
_RIDGE_CORRELATION = 0.98
_POOR_COVERAGE = 0.8
_LEAST_TO_JUDGE_COVERAGE = 8
_RUNAWAY_FACTOR = 1000


def check_chains(fit: Fit, divergences: int) -> None:
    """Add a sampler's diagnostics to a fit, with warnings where they fail. Chains far apart make it unusable."""
    r_hat = fit.summary["r_hat"].max()
    effective_draws = fit.summary["ess"].min()
    fit.diagnostics |= {
        translatable("Largest R-hat"): r_hat,
        translatable("Smallest effective sample"): effective_draws,
        translatable("Divergences"): divergences,
    }
    if np.isnan(r_hat) or r_hat > _UNCONVERGED_R_HAT:
        fit.usable = False
    fit.warnings.extend(_chain_warnings(r_hat, effective_draws, divergences / len(fit.draws)))


def _chain_warnings(r_hat: float, effective_draws: float, divergent_share: float) -> Iterator[Note]:
    if np.isnan(r_hat) or r_hat > _DOUBTFUL_R_HAT:
        yield caution(
            "fit_chains_disagree",
            "The chains disagree (R-hat {r_hat:.2f}). Raise --warmup and --draws.",
            r_hat=r_hat,
        )
    elif effective_draws < _FEW_EFFECTIVE_DRAWS:
        yield caution(
            "fit_few_effective_draws",
            "The draws are worth only {draws:.0f} independent ones, so intervals are rough. Raise --draws.",
            draws=effective_draws,
        )
    if divergent_share > _MANY_DIVERGENT:
        yield caution(
            "fit_sampler_diverged",
            "The sampler diverged in {share:.1%} of its steps, so it may have missed part of the posterior.",
            share=divergent_share,
        )


def check_predictions(fit: Fit) -> None:
    """Add the share of observations that lie in their 95% band to a fit, with a warning if it is low."""
    checked = fit.fitted.dropna(subset=["observed", "lower", "upper"])
    if checked.empty:
        return
    inside = float(checked["observed"].between(checked["lower"], checked["upper"]).mean())
    fit.diagnostics[translatable("Share of observations inside the 95% band")] = inside
    if inside < _POOR_COVERAGE and len(checked) >= _LEAST_TO_JUDGE_COVERAGE:
        fit.warnings.append(
            caution(
                "fit_poor_coverage",
                "Only {share:.0%} of observations lie in their 95% band: the model misses something.",
                share=inside,
            )
        )


def check_width(fit: Fit) -> None:
    """Keep an estimate whose interval spans a factor of over 1,000 out of the finding.

    A posterior's interval means what it says however wide it is, so it stays, with a caution before the others.
    """
    summary = fit.summary
    # An interval that reaches below 0 is of a signed quantity, which has no ratio.
    is_wide = (summary["lower"] >= 0) & ~(summary["upper"] <= _RUNAWAY_FACTOR * summary["lower"])
    wide = [
        name
        for name in summary["parameter"][is_wide]
        if name in fit.headline or estimate_in_words(summary, name) in fit.finding
    ]
    if not (fit.usable and wide):
        return
    if summary["ess"].isna().all():
        fit.finding = _finding_without_estimate(summary, wide)
        return
    note = caution(
        "fit_posterior_very_wide",
        "The data hardly bound {parameters:first_few}: the 95% interval spans a factor of over {factor:,}, so "
        "do not use the median as an estimate.",
        parameters=wide,
        factor=_RUNAWAY_FACTOR,
    )
    fit.warnings.insert(sum(each.severity == Severity.BLOCKING for each in fit.warnings), note)


def _finding_without_estimate(summary: pd.DataFrame, wide: list[str]) -> str:
    first = summary.set_index("parameter").loc[wide[0]]
    if len(wide) == 1 and not np.isfinite(first.upper) and first.estimate < _RUNAWAY_FACTOR * first.lower:
        return tr(
            "The data give only a lower limit to {parameter}: it is probably at least {lower:amount}, with no "
            "upper bound.",
            parameter=wide[0],
            lower=first.lower,
        )
    return tr(
        "The data do not determine {parameters:first_few}: the 95% interval spans a factor of over {factor:,}.",
        parameters=wide,
        factor=_RUNAWAY_FACTOR,
    )


def idle_option_warnings(idle: Mapping[str, str], changed: Collection[str]) -> Iterator[Note]:
    """A caution for the options that the user ``changed`` and that could not act, one for each reason."""
    reasons = {name: reason for name, reason in idle.items() if name in changed}
    for reason in dict.fromkeys(reasons.values()):
        yield caution(
            "fit_idle_options",
            "{flags:listed} had no effect. {reason}",
            flags=["--" + name.replace("_", "-") for name in reasons if reasons[name] == reason],
            reason=reason,
        )


def prior_warnings(draws: pd.DataFrame, prior: pd.DataFrame) -> Iterator[Note]:
    """A caution for the parameters whose posterior is nearly as wide as their prior."""
    shared = prior.columns.intersection(draws.columns)
    if vague := [name for name in shared if _is_mostly_prior(draws[name], prior[name])]:
        yield caution(
            "fit_mostly_prior",
            "The data say little about {parameters:first_few}: the posterior is mostly the prior.",
            parameters=vague,
        )


def _is_mostly_prior(posterior: pd.Series, prior: pd.Series) -> bool:
    """Compares the central 80% of each, on the log scale where both are positive."""
    if (prior > 0).all() and (posterior > 0).all():
        prior = np.log(prior)
        posterior = np.log(posterior)
    prior_width = np.ptp(np.quantile(prior, [0.1, 0.9]))
    posterior_width = np.ptp(np.quantile(posterior, [0.1, 0.9]))
    return prior_width > 0 and posterior_width > _MOSTLY_PRIOR * prior_width


def ridge_warnings(correlations: pd.DataFrame) -> Iterator[Note]:
    """A caution for the parameters that the data cannot tell apart."""
    strength = np.abs(np.nan_to_num(correlations.to_numpy())) - np.eye(len(correlations))
    if tied := list(correlations.columns[strength.max(axis=0) > _RIDGE_CORRELATION]):
        yield caution(
            "fit_on_ridge",
            "The fit lies on a ridge: {parameters:first_few} trade off against each other, so the data do not "
            "identify them separately. Do not rely on any one of them.",
            parameters=tied,
        )
