"""``mse check``, ``mse list`` and ``mse new``."""

from pathlib import Path
from typing import Unpack

import pandas as pd

from mse.analysis.file_checks import check_table, check_toml
from mse.inputs.load import Settings
from mse.inputs.shipped import copy_file, shipped_files
from mse.tables.read import ReadOptions, read_table
from mse.tables.source import TableLike, is_table


def check(
    file: TableLike, *, settings: Settings | None = None, **reading: Unpack[ReadOptions]
) -> pd.DataFrame:
    """Validate a scenario, policy set, sweep or study, or show how a table is read. Nothing is simulated or fitted.

    Parameters
    ----------
    file : str, Path or DataFrame
        A TOML file or its shipped name; or a table, as a DataFrame or a file with any other ending.
        A file of priors is checked by :func:`mse.fit` instead.
    settings : mapping, optional
        For a scenario: values to change first, by dotted key, as for :func:`mse.load_scenario`.
    **reading
        For a table: what the file itself leaves open. Each may be left out.

        columns : mapping
            Headers by role, such as ``{"effort": "trips"}``.
        where : list of str
            Comparisons that a row must pass, such as ``["day>16"]``.
        sheet : str
            A workbook's sheet, by its name or its number from 1.
        decimal : str
            ``"point"`` or ``"comma"``.
        dates : str
            ``"day-first"`` or ``"month-first"``.
        encoding : str
            Such as ``"cp1252"``.
        header_row : int
            The header's line, from 1.
        zero_is_missing : bool
            Whether an index of 0 means that there was no observation.

    Returns
    -------
    DataFrame
        What the file holds. ``attrs["verdict"]`` sums it up in words. Its columns are:

        - for a scenario, ``key, value, origin, source``;
        - for a policy set, ``policy, min_weight_g, closed_months, f_month, rule``, and ``effort`` if it is used;
        - for a sweep, the ``key`` and ``values`` of each setting that it varies;
        - for a study, ``scenario``;
        - for a table, ``item, reading``: its form, its period, each column, and each line left out.

    Raises
    ------
    InputError
        At the first fault, with the file, the place and the fix.

    Examples
    --------
    >>> import mse
    >>> mse.check("data/examples/leslie.csv").attrs["verdict"]
    'data/examples/leslie.csv was read as a table of 20 rows.'
    """
    if isinstance(file, str | Path) and not is_table(file):
        contents, verdict = check_toml(file, settings)
    else:
        contents, verdict = check_table(read_table(file, **reading))
    contents.attrs["verdict"] = verdict
    return contents


def list_shipped() -> pd.DataFrame:
    """List the files that come with the package. :func:`mse.new` copies any of them.

    Returns
    -------
    DataFrame
        A row for each file, with its ``name``, its ``kind`` and a one-line ``description``. The kinds are
        ``species``, ``scenario``, ``policy set``, ``study``, ``sweep``, ``priors`` and ``example table``.

    Notes
    -----
    A job takes a TOML file by its name alone. It takes an example table as ``data/examples/NAME``, from any
    folder. Every example table is simulated.

    Examples
    --------
    >>> import mse
    >>> "asturias" in mse.list_shipped().query("kind == 'scenario'")["name"].tolist()
    True
    """
    rows = [(file.name, file.kind, file.description()) for file in shipped_files()]
    return pd.DataFrame(rows, columns=["name", "kind", "description"])


def new(path: str | Path, template: str | Path) -> Path:
    """Write an editable copy of a shipped file, with its comments. It never replaces a file.

    The files of a policy set's Python rules, and of a scenario's draws, are copied beside it.

    Parameters
    ----------
    path : str or Path
        The file to write. Its folders are made if need be. The copy of a table needs an ending such as ``.csv``.
    template : str or Path
        A name from :func:`mse.list_shipped`, such as ``"mauritania"`` or ``"octopus-landings.csv"``; or the path
        of a file of your own.

    Returns
    -------
    Path
        ``path``.

    Raises
    ------
    InputError
        If there is no such template, or a file is in the way or cannot be written.
    """
    copy_file(template, Path(path))
    return Path(path)
