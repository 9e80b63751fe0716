"""``mse fit``: from a user's table to checked estimates, and draws that a scenario can use."""

from pathlib import Path

from mse.assessment.fit_inputs import FitInputs
from mse.assessment.run import run_fit
from mse.core import defaults
from mse.core.errors import require_count
from mse.core.result import Result
from mse.core.threads import Progress, no_progress, thread_count
from mse.inputs.load import Settings
from mse.reporting.folder import check_destination, save_result
from mse.tables.source import TableLike


def fit(
    model: str,
    table: TableLike,
    *,
    priors: str | Path | None = None,
    settings: Settings | None = None,
    seed: int = defaults.SEED,
    threads: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress = no_progress,
    **options: object,
) -> Result:
    """Fit a stock assessment model to a table.

    Parameters
    ----------
    model : str
        The model's name, such as ``"cohort"``, ``"leslie"`` or ``"production"``. ``mse fit --help`` lists them.
    table : str, Path or DataFrame
        The data: a CSV, text, Excel or OpenDocument file, or a DataFrame. A path that starts with ``data/`` and
        is not there is looked for among the shipped data.
    priors : str or Path, optional
        A TOML file of the model's options, or the name of a shipped one. It overrides the model's defaults.
    settings : dict, optional
        The model's options by dotted key, as ``--set`` gives them. They override ``priors`` and ``options``.
    seed : int
        The same seed gives the same draws.
    threads : int, optional
        How many threads the fit may use. Default: one for each core.
    out : str or Path, optional
        A folder in which to save the result and its report. Default: nothing is saved.
    force : bool
        Whether to replace an earlier result in ``out``.
    progress : callable, optional
        Called with the steps done and the steps in all.
    **options
        The flags of ``mse fit MODEL --help``, with underscores for hyphens. They override ``priors``. Besides the
        model's own, these say how to read the table: ``columns`` (headers by role, as in ``{"effort": "trips"}``),
        ``where`` (comparisons that a row must pass, as in ``["day>16"]``), ``sheet``, ``decimal``, ``dates``,
        ``encoding``, ``header_row`` and ``zero_is_missing``.

    Returns
    -------
    Result
        A row for each ``parameter``, with its ``estimate``, its ``sd``, and its 95% interval from ``lower`` to
        ``upper``. A sampler also gives the effective sample size ``ess``, and ``r_hat``.

        ``tables["draws"]`` holds draws of the parameters, which :func:`mse.condition` puts into a scenario.
        ``tables["fitted"]`` sets each observation beside its fitted value. ``facts["finding"]`` says the answer
        in words, and ``facts["warnings"]`` gives any reason to doubt it.

        If ``facts["usable"]`` is false, the estimates are NaN and there are no draws. The numbers that were
        reached are then in ``tables["withheld"]``.

    Raises
    ------
    InputError
        If the model or an option is unknown, or the table cannot be read or does not suit the model.

    Examples
    --------
    >>> found = mse.fit("leslie", "data/examples/leslie.csv", natural_mortality=0.01)
    >>> list(found["parameter"])
    ['N0', 'q']
    """
    require_count("seed", seed, least=0)
    inputs = FitInputs.load(model, table, priors=priors, keywords=options, settings=settings or {})
    if out is not None:
        check_destination(out, force)
    result = run_fit(inputs, seed=seed, threads=thread_count(threads), progress=progress)
    if out is not None:
        save_result(result, out, force=force)
    return result
