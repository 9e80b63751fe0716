"""A model's options as the command line and the app need them, to make a flag or a control of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, get_args, get_origin

from mse.assessment.option_values import default_options
from mse.assessment.options import ListsPhrases, names_tables
from mse.assessment.registry import Model
from mse.core.messages import tr


@dataclass(frozen=True)
class OptionField:
    """One field of a model's ``Options``. Its words are in the reader's language."""

    name: str
    plain_name: str
    about: str
    unit: str
    default: object
    """None if it has none."""
    types: frozenset[object]
    """The plain types that it accepts, such as ``float`` and ``tuple``."""
    words: tuple[str, ...]
    """The fixed words that it accepts, if its type lists any."""
    names_tables: bool
    lists_phrases: bool = False

    @property
    def is_switch(self) -> bool:
        """Whether it is only true or false."""
        return self.types == {bool}

    @property
    def takes_number(self) -> bool:
        """Whether it accepts a single number."""
        return float in self.types or int in self.types

    @property
    def takes_list(self) -> bool:
        """Whether it accepts several values."""
        return tuple in self.types

    @property
    def is_text(self) -> bool:
        """Whether what is written for it must stay text, even if it looks like a number."""
        return str in self.types and not (self.takes_number or self.takes_list)


def option_fields(model: Model) -> dict[str, OptionField]:
    """Each option of a model, by name."""
    shipped = default_options(model.name)
    described = {}
    for name, field in model.options_class.model_fields.items():
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        accepted = list(_alternatives(field.annotation))
        own_default = None if field.is_required() else field.get_default(call_default_factory=True)
        described[name] = OptionField(
            name=name,
            plain_name=tr(field.title or name.replace("_", " ")),
            about=tr(field.description or ""),
            unit=tr(str(extra.get("unit", ""))),
            default=shipped.get(name, own_default),
            types=frozenset(each for each in accepted if not isinstance(each, str)),
            words=tuple(each for each in accepted if isinstance(each, str)),
            names_tables=names_tables(field),
            lists_phrases=any(isinstance(marker, ListsPhrases) for marker in field.metadata),
        )
    return described


def _alternatives(annotation: object) -> Iterator[object]:
    """The plain types and literal values that an annotation accepts at its top level."""
    origin = get_origin(annotation)
    if origin is None:
        yield annotation
    elif origin in (tuple, dict):
        yield origin
    elif origin is Literal:
        yield from get_args(annotation)
    elif origin is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    else:
        for member in get_args(annotation):
            yield from _alternatives(member)
