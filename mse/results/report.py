"""The self-contained HTML report."""

from mse.results.result import Result


def report_html(result: Result) -> str:
    return result.summary.head(50).to_html()
