"""The bases of every model's ``Options``, and the types of field that the models share."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field
from pydantic.fields import FieldInfo

from mse.inputs.base import Count, Spec, key

if TYPE_CHECKING:
    from mse.assessment.mcmc import SamplerSettings
    from mse.assessment.result import FitContext


class _NamesTables:
    """Marks a field whose tables are read into ``FitContext.tables``."""


TablePath = Annotated[str | dict[str, str] | None, _NamesTables()]
"""An option that names one further table: its path, or a copy of its content."""

TablePaths = Annotated[tuple[str | dict[str, str], ...], _NamesTables()]
"""An option that names any number of tables to join to the first. They share its ``--column`` roles."""


def names_tables(field: FieldInfo) -> bool:
    """Whether the field is a ``TablePath`` or ``TablePaths``."""
    return any(isinstance(marker, _NamesTables) for marker in field.metadata)


class ListsPhrases:
    """Marks a list whose items hold spaces, so that its flag is not split at them."""


class FitOptions(Spec):
    """A model's options. Each field is a flag of ``mse fit MODEL`` and a keyword of ``mse.fit``."""


class SamplerOptions(FitOptions):
    """The options of a model that is fitted by Markov chain Monte Carlo."""

    chains: Annotated[Count, Field(ge=2, le=64)] = key(4, name="the number of chains", about="Chains to run.")
    warmup: Annotated[Count, Field(ge=100, le=10**6)] = key(
        1000, name="the warm-up", about="Steps in which each chain tunes itself."
    )
    draws: Annotated[Count, Field(ge=100, le=10**6)] = key(
        2000, name="the number of draws", about="Draws kept from each chain."
    )

    def sampler(self, context: "FitContext", target_accept: float | None = None) -> "SamplerSettings":
        """The sampler's settings. A model that diverges easily may raise ``target_accept``."""
        from mse.assessment.mcmc import SamplerSettings

        settings = SamplerSettings(
            warmup=self.warmup, draws=self.draws, seed=context.seed, threads=context.threads
        )
        return settings if target_accept is None else settings._replace(target_accept=target_accept)
