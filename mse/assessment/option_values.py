"""A fit's options, from the shipped defaults, a file of priors and what the user gave."""

from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import get_origin

import pandas as pd

from mse.assessment.options import FitOptions, names_tables
from mse.assessment.registry import Model, ResolvesOptions
from mse.core.documents import Document
from mse.core.messages import tr
from mse.core.paths import shipped_folder
from mse.inputs.keys import keys_matching, set_key
from mse.inputs.toml_file import locate, read_toml
from mse.inputs.validate import validate
from mse.tables.source import TableFile, table_file


def default_options(model: str) -> Document:
    """The model's defaults from ``data/priors``, if it has a file there. They override those of its fields."""
    path = shipped_folder("data") / "priors" / f"{model}.toml"
    return read_toml(path, str(path)) if path.is_file() else {}


def resolve_options(model: Model, priors: str | Path | None, given: Mapping[str, object]) -> FitOptions:
    """Gather and validate a fit's options.

    Each of these overrides those before it: the shipped defaults, the defaults that the given options imply
    (as a species does), the file of priors, and the given options.

    Parameters
    ----------
    model : Model
        From the registry.
    priors : str or Path
        A TOML file of options, or the name of a shipped one.
    given : dict
        Values by dotted key. A table may be a path, a DataFrame or a ``TableFile``.

    Returns
    -------
    FitOptions
        The model's own ``Options``.
    """
    document = default_options(model.name)
    from_file = {} if priors is None else read_toml(locate(priors, "data/priors"), str(priors))
    module = model.fit_module()
    if isinstance(module, ResolvesOptions):
        implied, given = module.resolve({**from_file, **given})
        document |= implied
    document |= from_file
    for key, value in given.items():
        _set_option(document, model.options_class, key, value)
    if priors:
        source = tr("The options of {model} (with {priors})", model=model.name, priors=priors)
    else:
        source = tr("The options of {model}", model=model.name)
    return validate(model.options_class, document, source)


def changed_options(model: Model, options: FitOptions) -> list[str]:
    """The options that are not at their defaults. A stored fit lists the shipped ones too, as if they were given."""
    shipped = default_options(model.name)
    given = options.model_dump(mode="json", exclude_unset=True)
    defaults = {
        name: shipped.get(name, field.get_default(call_default_factory=True))
        for name, field in type(options).model_fields.items()
    }
    return [
        name
        for name, value in given.items()
        if defaults[name] != value and defaults[name] != getattr(options, name)
    ]


def _set_option(document: Document, options_class: type[FitOptions], key: str, value: object) -> None:
    field = options_class.model_fields.get(key)
    if value is None and "." not in key:
        document[key] = None
    elif field is None or not names_tables(field):
        for each in keys_matching(document, key):
            set_key(document, each, str(value) if isinstance(value, Path) else deepcopy(value))
    elif get_origin(field.annotation) is not tuple:
        document[key] = _path_or_copy(value)
    elif isinstance(value, list | tuple) and not isinstance(value, TableFile):
        document[key] = [_path_or_copy(table) for table in value]
    else:
        document[key] = [_path_or_copy(value)]


def _path_or_copy(table: object) -> object:
    if isinstance(table, pd.DataFrame | TableFile):
        return table_file(table).document()
    return str(table) if isinstance(table, Path) else table
