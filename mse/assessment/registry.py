"""The registry of assessment models.

A model is one folder of ``mse/assessment``. ``mse.fit``, the command line, the app and the manual all learn of it
from there, so nothing else lists the models. The folder holds:

``__init__.py``
    ``MODEL = Model(__name__, about=...)``. ``mse fit --help`` reads it, so it must import nothing slow.
``options.py``
    ``Options``, a :class:`~mse.assessment.options.FitOptions`. Each field is a flag and a keyword.
``fit.py``
    ``fit(table, options, context)``, which returns a :class:`~mse.assessment.result.Fit`. It imports ``Options``.
``condition.py``, if ``mse condition`` can use the fit
    How the fit changes a scenario.
``page.py``, if the usual report does not suit it
    The model's own report.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import MappingProxyType, ModuleType
from typing import TYPE_CHECKING, Literal, Protocol, cast, runtime_checkable

from mse import assessment
from mse.core.documents import Document
from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.tables.roles import ROLES

if TYPE_CHECKING:
    from mse.assessment.options import FitOptions
    from mse.assessment.result import Fit, FitContext
    from mse.tables.table import Table


class FitModule(Protocol):
    """What a model's ``fit.py`` holds."""

    Options: "type[FitOptions]"

    def fit(self, table: "Table", options: "FitOptions", context: "FitContext") -> "Fit":
        """Fit the model to the table."""


@runtime_checkable
class ResolvesOptions(Protocol):
    """A ``fit.py`` in which one option sets the defaults of others, as a species sets its own priors."""

    def resolve(self, given: Document) -> tuple[Document, Document]:
        """The defaults that the given options imply, and those options as ``Options`` takes them."""


@dataclass(frozen=True)
class Example:
    """A simulated table that the model can fit.

    Attributes
    ----------
    file : str
        The name of a file in the model's folder or, failing that, in ``data/examples``.
    where : str
        A comparison that chooses its rows, such as ``season==2002``.
    options : dict
        The options that it needs.
    """

    file: str
    where: str = ""
    options: Mapping[str, str | float] = field(default_factory=dict)


@dataclass(frozen=True)
class AppOption:
    """An option that the app offers. It must name no file, and not raise the cost of a fit much.

    Attributes
    ----------
    name : str
        A field of the model's ``Options``.
    choices : tuple of str, "months" or "species"
        What may be chosen, where the field's type does not say.
    most : int
        The largest value that the app accepts, or the most characters of a text.
    """

    name: str
    choices: tuple[str, ...] | Literal["months", "species"] = ()
    most: int | None = None


@dataclass(frozen=True)
class InApp:
    """How the app's page "Fit my data" offers a model.

    Attributes
    ----------
    options : tuple of AppOption
        The options that a visitor may set.
    most_rows : int
        The longest table that one request may fit.
    is_instant : bool
        Whether the example is fitted as the page opens, without a press of the button.
    asks_about_fishery : bool
        Whether the options are facts that every visitor must give, and so are shown unfolded.
    fits_every_row : bool
        Whether ``most_rows`` counts a logbook's own rows, and not the periods that they add up to.
    """

    options: tuple[AppOption, ...] = ()
    most_rows: int = 50_000
    is_instant: bool = False
    asks_about_fishery: bool = False
    fits_every_row: bool = False


@dataclass(frozen=True)
class Model:
    """An assessment model, as its folder declares it.

    Attributes
    ----------
    package : str
        The folder's ``__name__``.
    about : str
        One sentence for lists of models, marked ``translatable``.
    order : int
        Its place in those lists, lowest first. Ties go by name.
    example : Example
        A table to try it on.
    app : InApp
        How the app offers it.
    roles : tuple of str
        The roles of the columns that it reads, for the app's menus. Default: every role.
    next_step : str
        For a model without a ``condition.py``, the route to a scenario, marked ``translatable``.
    """

    package: str
    about: str
    order: int = 1000
    example: Example | None = None
    app: InApp = InApp()
    roles: tuple[str, ...] = (*ROLES, "value", "price")
    next_step: str = ""

    @property
    def name(self) -> str:
        """The ``MODEL`` of ``mse fit MODEL``: the folder's name, with hyphens for underscores."""
        return self.package.rpartition(".")[2].replace("_", "-")

    @property
    def options_class(self) -> "type[FitOptions]":
        """The model's ``Options``."""
        return self.fit_module().Options

    def fit_module(self) -> FitModule:
        """The folder's ``fit.py``. It is slow to import the first time."""
        return cast(FitModule, import_module(f"{self.package}.fit"))

    def has_module(self, name: Literal["condition", "page"]) -> bool:
        """Whether the folder holds that file. Nothing is imported."""
        return find_spec(f"{self.package}.{name}") is not None

    def optional_module(self, name: Literal["condition", "page"]) -> ModuleType | None:
        """The folder's ``condition.py`` or ``page.py``, if it has one. Its caller states the protocol."""
        return import_module(f"{self.package}.{name}") if self.has_module(name) else None


@cache
def models() -> Mapping[str, Model]:
    """Every assessment model by name, in the order in which lists show them."""
    folders = [each.name for each in pkgutil.iter_modules(assessment.__path__) if each.ispkg]
    declared = [vars(import_module(f"{assessment.__name__}.{folder}")).get("MODEL") for folder in folders]
    found = [model for model in declared if isinstance(model, Model)]
    found.sort(key=lambda model: (model.order, model.name))
    return MappingProxyType({model.name: model for model in found})


def model_named(name: str) -> Model:
    """The model of that name. An unknown name is an ``InputError`` that suggests the nearest."""
    if name not in models():
        raise InputError(tr("There is no model {name!r}. {fix}", name=name, fix=suggest(name, models())))
    return models()[name]
