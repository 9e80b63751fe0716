"""Finish a search for the maximum of a likelihood that has corners along one parameter."""

import numpy as np

from mse.assessment import mle

_STEP = 1e-5
_MOST_ROUNDS = 10
_LEVEL = 1e-3


def settle_on_kink(
    objective: mle.NegativeLogLikelihood, optimum: mle.Optimum, limits: mle.Limits, kinked: int
) -> mle.Optimum:
    """Go on from a search that stalled on a corner in the parameter at place ``kinked``.

    A gradient means nothing on a corner, and stops the other parameters short of their best. So those are searched
    with that one held. The result's largest gradient takes, for that one, the steeper fall in cost to either side:
    0 if the cost rises both ways.
    """
    is_kinked = np.arange(len(optimum.parameters)) == kinked
    point = optimum.parameters
    for _ in range(_MOST_ROUNDS):
        held = mle.Limits(
            np.where(is_kinked, point, limits.lower), np.where(is_kinked, point, limits.upper), limits.margin
        )
        rest = mle.maximise(objective, [point], held)
        sides = [rest.parameters + step * is_kinked for step in (-_STEP, _STEP)]
        at_limit = limits.reached(rest.parameters)
        fall = 0.0 if at_limit[kinked] else (rest.cost - min(map(objective.cost, sides))) / _STEP
        if fall < _LEVEL:
            break
        point = mle.maximise(objective, sides, limits).parameters
    return optimum._replace(
        parameters=rest.parameters,
        cost=rest.cost,
        at_limit=at_limit,
        largest_gradient=max(rest.largest_gradient, fall),
    )
