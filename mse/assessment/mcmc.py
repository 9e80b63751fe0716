"""The one sampler of every Bayesian fit: NumPyro's No-U-Turn sampler, compiled for each model and shape of data.

No setting made here outlasts a call or reaches another thread, so a caller's own use of JAX is left as it was.
The settings that JAX takes only for a whole process are in :func:`mse.core.own_process.tune_jax`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

import jax
import numpy as np
from numpyro.infer.hmc import HMCState, hmc
from numpyro.infer.util import constrain_fn, potential_energy, unconstrain_fn

from mse.core.arrays import Array
from mse.core.memory import require_memory
from mse.core.messages import tr
from mse.core.own_process import guard_jax_cache
from mse.core.threads import in_parallel

guard_jax_cache()

Tree = Any
"""An array, or tuples and dicts of arrays nested to any depth. JAX traces it, so no narrower type fits."""

Data = TypeVar("Data")
Kept = TypeVar("Kept")

# At a fit's peak, with the copies that its summaries and tables make.
_BYTES_PER_DRAW = 200
_BYTES_PER_VALUE = 24


class SamplerSettings(NamedTuple):
    """How long each chain runs, and how it moves."""

    warmup: int = 1000
    draws: int = 2000
    """For each chain."""
    seed: int = 1
    threads: int = 1
    target_accept: float = 0.85
    """Nearer to 1, steps are shorter and diverge less often."""
    max_tree_depth: int = 10
    dense_mass: bool = True
    """Learn the correlations between parameters, and not only their scales."""


class Chains(NamedTuple, Generic[Kept]):
    """The draws after warm-up."""

    values: Kept
    """Each array in it starts with ``[chain, draw]``."""
    divergences: int


def double_precision() -> AbstractContextManager[None]:
    """Within the block, JAX computes in float64 on this thread. Wrap any JAX code that runs outside a sampler."""
    return jax.enable_x64(True)


def sample(
    model: Callable[[Data], None],
    data: Data,
    starts: Sequence[Mapping[str, Array | float]],
    settings: SamplerSettings,
) -> Chains[dict[str, Array]]:
    """Sample the posterior of a NumPyro model.

    Parameters
    ----------
    model : callable
        A NumPyro model whose one argument is ``data``. Define it at a module's top level, so that later fits
        find it compiled.
    data : tree of arrays
        The observations and priors. New values of the same shapes need no new compilation.
    starts : sequence of dict
        One for each chain, with a value for every sampled site.
    settings : SamplerSettings
        The draws depend on the seed, but not on the number of threads.

    Returns
    -------
    Chains
        Every sampled and deterministic site by name, as (chain, draw, ...).
    """
    return _run_chains(_NumPyroModel(model), data, [dict(start) for start in starts], settings)


def sample_density(
    density: Callable[[Tree, Data], tuple[Tree, Kept]],
    data: Data,
    starts: Sequence[Tree],
    settings: SamplerSettings,
) -> Chains[Kept]:
    """Sample a log density that is written directly in JAX.

    Parameters
    ----------
    density : callable
        From an unbounded point and ``data``, it gives the log density and a tree of the values to keep.
    data : tree of arrays
        As for :func:`sample`.
    starts : sequence
        An unbounded point for each chain: an array, or a dict of arrays.
    settings : SamplerSettings
        As for :func:`sample`.

    Returns
    -------
    Chains
        The kept values, each as (chain, draw, ...).
    """
    return _run_chains(_LogDensity(density), data, starts, settings)


@dataclass(frozen=True)
class _NumPyroModel:
    model: Callable[[Tree], None]

    def unbounded(self, start: Tree, data: Tree) -> Tree:
        return unconstrain_fn(self.model, (data,), {}, start)

    def energy(self, point: Tree, data: Tree) -> Tree:
        return potential_energy(self.model, (data,), {}, point)

    def kept(self, point: Tree, data: Tree) -> Tree:
        return constrain_fn(self.model, (data,), {}, point, return_deterministic=True)


@dataclass(frozen=True)
class _LogDensity:
    density: Callable[[Tree, Tree], tuple[Tree, Tree]]

    def unbounded(self, start: Tree, data: Tree) -> Tree:
        return start

    def energy(self, point: Tree, data: Tree) -> Tree:
        return -self.density(point, data)[0]

    def kept(self, point: Tree, data: Tree) -> Tree:
        return self.density(point, data)[1]


_Target = _NumPyroModel | _LogDensity


def _run_chains(
    target: _Target, data: Tree, starts: Sequence[Tree], settings: SamplerSettings
) -> Chains[Tree]:
    data = jax.tree.map(np.asarray, data)
    arguments = [
        (np.array([settings.seed % 2**32, chain], np.uint32), _as_floats(start), data)
        for chain, start in enumerate(starts)
    ]
    # Were all threads to make the first call at once, each would compile.
    with double_precision():
        lowered = _chain(target, settings._replace(seed=0, threads=1)).lower(*arguments[0])
        _check_memory(lowered.out_info, len(starts), settings.draws)
        compiled = lowered.compile()

    def run_chain(chain_arguments: Tree) -> Tree:
        try:
            with double_precision():
                return jax.device_get(compiled(*chain_arguments))
        except jax.errors.JaxRuntimeError as error:
            if "RESOURCE_EXHAUSTED" in str(error) or "Out of memory" in str(error):
                raise MemoryError(str(error)) from error
            raise

    chains = in_parallel(run_chain, arguments, settings.threads)
    values, divergences = jax.tree.map(lambda *each: np.stack(each), *chains)
    return Chains(values, int(divergences.sum()))


def _check_memory(shapes: Tree, chains: int, draws: int) -> None:
    """``shapes`` are those of all that one chain keeps."""
    values = sum(math.prod(each.shape) for each in jax.tree.leaves(shapes)) / draws
    per_draw = chains * (_BYTES_PER_DRAW + _BYTES_PER_VALUE * values)
    otherwise = tr("Fewer --chains need less too.") if chains > 2 else ""
    require_memory(tr("The fit"), "--draws", draws, lambda count: count * per_draw, otherwise)


def _as_floats(start: Tree) -> Tree:
    if isinstance(start, dict):
        return {name: np.asarray(value, float) for name, value in start.items()}
    return np.asarray(start, float)


@cache
def _chain(target: _Target, settings: SamplerSettings) -> jax.stages.Wrapped:
    """From a random key, a start and the data, to one chain's kept values and its number of divergences."""

    def run(key: Tree, start: Tree, data: Tree) -> Tree:
        begin, advance = hmc(lambda point: target.energy(point, data), algo="NUTS")
        first = begin(
            target.unbounded(start, data),
            settings.warmup,
            dense_mass=settings.dense_mass,
            target_accept_prob=settings.target_accept,
            max_tree_depth=settings.max_tree_depth,
            rng_key=key,
        )

        def step(previous: HMCState, _: None) -> tuple[HMCState, Tree]:
            state = advance(previous)
            return state, (state.z, state.diverging)

        _, history = jax.lax.scan(step, first, length=settings.warmup + settings.draws)
        points, diverging = jax.tree.map(lambda steps: steps[settings.warmup :], history)
        return jax.vmap(lambda point: target.kept(point, data))(points), diverging.sum()

    return jax.jit(run)
