"""``mse fit MODEL FILE``. Each model's flags are made from its options, once the model is known."""

import inspect
import re
import tomllib
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

import mse
from mse.assessment.registry import Model, model_named, models
from mse.cli import options
from mse.cli.jobs import run_and_show
from mse.core import defaults
from mse.core.documents import Document
from mse.core.messages import tr

if TYPE_CHECKING:
    from mse.assessment.option_fields import OptionField

PASS_ON = {"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": []}
"""Typer's settings for ``mse fit``, which leave every argument to the model's own command."""


def fit(context: typer.Context) -> None:
    """Fit an assessment model to a table."""
    name, *arguments = context.args or ["--help"]
    if name.startswith("-"):
        print(_usage())
        raise typer.Exit(0 if context.args == ["--help"] else 2)
    model = model_named(name)
    command = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    command.command(help=tr(model.about))(_command_for(model))
    command(arguments, prog_name=f"mse fit {name}")


def _usage() -> str:
    width = max(len(name) for name in models())
    return "\n".join(
        [
            tr("Usage: mse fit MODEL FILE [OPTIONS]"),
            "",
            tr("Models:"),
            *(f"  {name:{width}}  {tr(model.about)}" for name, model in models().items()),
            "",
            tr("`mse fit MODEL --help` lists its options."),
        ]
    )


def _command_for(model: Model) -> Callable[..., None]:
    """A function whose signature, which Typer reads, has a flag for each of the model's options."""
    from mse.assessment.option_fields import option_fields

    fields = option_fields(model)

    def command(
        file: Annotated[str, Argument(metavar="FILE", help="The table.")],
        *,
        column: options.Column = None,
        where: options.Where = None,
        sheet: options.Sheet = None,
        decimal: options.Decimal = None,
        dates: options.Dates = None,
        encoding: options.Encoding = None,
        header_row: options.HeaderRow = None,
        zero_is_missing: options.ZeroIsMissing = False,
        priors: Annotated[
            Path | None, Option(metavar="FILE", help="A TOML file of this model's options.")
        ] = None,
        set_: Annotated[
            list[str] | None, Option("--set", metavar="KEY=VALUE", help="Set any option. Repeatable.")
        ] = None,
        out: options.Out = None,
        force: options.Force = False,
        seed: options.Seed = defaults.SEED,
        threads: options.Threads = None,
        quiet: options.Quiet = False,
        **flags: list[str] | bool | None,
    ) -> None:
        own: Document = {
            name: _value(fields[name], given)
            for name, given in flags.items()
            if given is not None and given != []
        }
        job = partial(
            mse.fit,
            model.name,
            file,
            columns=options.columns(column),
            where=where or (),
            sheet=sheet,
            decimal=decimal,
            dates=dates,
            encoding=encoding,
            header_row=header_row,
            zero_is_missing=zero_is_missing or None,
            priors=priors,
            settings=options.settings(set_),
            seed=seed,
            threads=threads,
            force=force,
            **own,
        )
        run_and_show(job, "fit", file, out=out, quiet=quiet)

    table, *shared, _ = inspect.signature(command).parameters.values()
    parameters = [table, *map(_flag, fields.values()), *shared]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


def _flag(field: "OptionField") -> inspect.Parameter:
    word = field.name.replace("_", "-")
    annotation: object
    if field.is_switch:
        switch = Option(f"--{word}/--no-{word}", help=_help(field), show_default=False)
        annotation = Annotated[bool | None, switch]
    else:
        annotation = Annotated[list[str] | None, Option(f"--{word}", metavar="VALUE", help=_help(field))]
    return inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _help(field: "OptionField") -> str:
    sentences = [field.about]
    if field.unit:
        sentences.append(tr("Unit: {unit}.", unit=field.unit))
    if isinstance(field.default, int | float | str) and not field.is_switch:
        sentences.append(tr("Default: {default}.", default=field.default))
    return " ".join(sentences)


def _value(field: "OptionField", texts: list[str] | bool) -> object:
    """An option's value, from what followed each use of its flag."""
    if isinstance(texts, bool):
        return texts
    # Paths may hold spaces and commas, so a list of them is given only by repeating its flag.
    if field.lists_phrases or (field.names_tables and field.takes_list):
        return texts
    if field.is_text:
        return texts[-1]
    if not field.takes_list or texts[-1].startswith(("[", "{")):
        return _toml_value(texts[-1])
    values = listed_values(texts)
    takes_one = field.takes_number or str in field.types
    return values[0] if len(values) == 1 and takes_one else values


def listed_values(texts: list[str]) -> list[object]:
    """The items of a flag that is written 1,2 or repeated."""
    return [_toml_value(part) for text in texts for part in re.split(r"[,\s]+", text.strip())]


def _toml_value(text: str) -> object:
    """A number, list or table as TOML writes it. Anything else, a date too, is a word."""
    with_zero = f"0{text}" if text.startswith(".") else text
    try:
        value = tomllib.loads(f"value = {with_zero}")["value"]
    except tomllib.TOMLDecodeError:
        return text
    return text if isinstance(value, date) else value
