"""The priors of a depletion fit: the paper's, unless the user gives others or the data are far from their scale."""

from typing import NamedTuple

import numpy as np

from mse.assessment.depletion.data import FishingSeason
from mse.assessment.depletion.equations import Hyperpriors, SeasonPriors, SeasonState, season_priors
from mse.assessment.depletion.options import Options, rough_n1, share_moved
from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, detail
from mse.core.streams import log_sd

_Q_BOUNDS = (1 / 100, 1 / 10, 20, 500)
"""Of a rough catchability over the prior's mode, for ``share_moved``."""
_OPENING_QUANTILE = 0.9
"""This quantile of an index stands for its value at the opening."""


class ChosenPriors(NamedTuple):
    """Each season's priors, the hyperpriors of M2 to M5, and notes on any mode that was moved."""

    by_season: list[SeasonPriors]
    hyperpriors: Hyperpriors | None
    notes: list[Note]


def choose_priors(seasons: list[FishingSeason], index_names: list[str], options: Options) -> ChosenPriors:
    """The usual modes stay unless they are far from the data. A mode that the user gave always stays."""
    rough = rough_n1(np.concatenate([season.data.catch_n for season in seasons]), seasons[0].step)
    n1_mode, n1_notes = _n1_mode(rough, options)
    q_modes, q_notes = _q_modes(rough, seasons, index_names, options)
    rate = options.exploitation_rate
    by_season = [
        season_priors(
            n1_mode=season.data.catch_n.sum() / rate if rate else n1_mode,
            q_mode=q_modes,
            n1_cv=options.n1_cv,
            q_cv=options.q_cv,
            pulse_ratio_max=options.pulse_ratio_max,
            cv_min=options.cv_min,
            cv_max=options.cv_max,
        )
        for season in seasons
    ]
    hyperpriors = _hyperpriors(n1_mode, q_modes, options) if options.has_hyperpriors else None
    return ChosenPriors(by_season, hyperpriors, n1_notes + q_notes)


def draw_from_priors(priors: SeasonPriors, count: int, rng: np.random.Generator) -> SeasonState:
    """Independent draws of a season's opening state. Its ``numbers`` hold N1 alone."""
    n1 = rng.lognormal(priors.log_n1_mean, priors.log_n1_sd, count)
    q = rng.lognormal(priors.log_q_mean, priors.log_q_sd, (count, len(priors.log_q_mean)))
    sigma = np.exp(rng.uniform(priors.log_variance_min, priors.log_variance_max, count) / 2)
    second_pulse = n1 * rng.uniform(0, priors.pulse_ratio_max, count)
    return SeasonState(n1[:, None], second_pulse, q, sigma)


def prior_share(states: list[SeasonState], priors: list[SeasonPriors]) -> float:
    r"""How much of the last season's log N1 comes from the priors: from 0, none, to 1, all.

    Suppose that the priors put every stock higher by a factor :math:`e^\delta`, and each catchability lower by as
    much. For normal priors on the logs, the posterior mean moves at the rate

    .. math::

        \frac{\mathrm{d}\, \mathrm{E}[\ln N_1]}{\mathrm{d}\delta}
        = \mathrm{cov}\left(\ln N_1,\ \sum_y \frac{\ln N_{1,y}}{s_N^2} - \sum_i \frac{\ln q_i}{s_{q,i}^2}\right)

    Parameters
    ----------
    states : list of SeasonState
        The draws of the seasons that share the last one's catchability, ending with that one.
    priors : list of SeasonPriors
        Theirs.
    """
    log_n1 = np.log([state.numbers[:, 0] for state in states])
    score = np.array([prior.log_n1_sd**-2 for prior in priors]) @ log_n1
    score -= np.log(states[-1].q) @ priors[-1].log_q_sd ** -2
    return float(np.clip(np.cov(log_n1[-1], score)[0, 1], 0, 1))


def _n1_mode(rough: float, options: Options) -> tuple[float, list[Note]]:
    if options.n1_mode:
        return options.n1_mode, []
    share = options.unsuitability(rough)
    if options.exploitation_rate or not options.rescale_priors or not share:
        return options.usual_n1_mode, []
    mode = options.usual_n1_mode ** (1 - share) * rough**share
    note = detail(
        "depletion_n1_prior_rescaled",
        "The data are far from the scale of the default prior on N1, so its mode was rescaled from "
        "{usual:amount} to {mode:amount}. A season that takes half the stock would open with about {rough:amount}.",
        usual=options.usual_n1_mode,
        mode=mode,
        rough=rough,
    )
    return mode, [note]


def _q_modes(
    rough: float, seasons: list[FishingSeason], index_names: list[str], options: Options
) -> tuple[Array, list[Note]]:
    if options.q_mode is not None:
        return _given_q_modes(np.atleast_1d(options.q_mode), index_names), []
    indices = np.hstack([season.indices for season in seasons])
    rough_q = np.nanquantile(indices, _OPENING_QUANTILE, axis=1) / rough
    ratio = rough_q / options.usual_q_mode
    own_shares = [share_moved(each, _Q_BOUNDS) for each in ratio]
    shares = np.maximum(own_shares, options.unsuitability(rough)) * options.rescale_priors
    modes = options.usual_q_mode ** (1 - shares) * rough_q**shares
    notes = [
        detail(
            "depletion_q_prior_rescaled",
            "The data are far from the scale of the default prior on the q of {index}, so its mode was "
            "rescaled from {usual:g} to {mode:.3g}.",
            index=index_names[number],
            usual=options.usual_q_mode,
            mode=modes[number],
        )
        for number in np.flatnonzero(shares)
    ]
    return modes, notes


def _given_q_modes(given: Array, index_names: list[str]) -> Array:
    if len(given) not in (1, len(index_names)):
        raise InputError(
            tr(
                "q_mode has {count} values. Give one, or one each for {indices:listed}.",
                count=len(given),
                indices=index_names,
            )
        )
    return given * np.ones(len(index_names))


def _hyperpriors(n1_mode: float, q_modes: Array, options: Options) -> Hyperpriors:
    """The means move as far as the modes did."""
    rate = options.exploitation_rate
    return Hyperpriors(
        log_n1_mean=options.hyper_log_n1 + np.log(n1_mode / options.usual_n1_mode),
        log_q_mean=options.hyper_log_q + np.log(q_modes / options.usual_q_mode),
        mean_sd=options.hyper_mean_sd,
        sd_max=options.hyper_sd_max,
        n1_walks=float(options.hierarchy in ("M4", "M5")),
        q_walks=float(options.hierarchy in ("M3", "M5")),
        log_exploitation=(np.log(rate), log_sd(options.exploitation_cv)) if rate else None,
    )
