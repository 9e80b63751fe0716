"""What a closed-loop run says."""

from mse.results.page import Page
from mse.results.result import Result


def page(result: Result) -> Page:
    return Page(result.record["inputs"]["scenario"]["name"], "", [])
