"""A manager's journey in a real browser."""

import re


def test_choose_a_policy_and_download_the_brief(visit, tmp_path):
    page = visit()
    page.get_by_text("Aug", exact=True).first.click()
    page.get_by_text(re.compile(r"yours \(minimum size 500 g, closed Aug–Oct")).wait_for()
    page.wait_for_url(re.compile("closed"))

    page.locator('[aria-label^="Minimum size (g): 1000; Closed months: none"]').last.click(timeout=30_000)
    page.get_by_text(re.compile(r"yours \(minimum size 1,000 g, no closure")).wait_for()

    with page.expect_download() as download:
        page.get_by_role("button", name="One-page brief").first.click()
    download.value.save_as(tmp_path / "brief.html")
    link = page.url.partition("?")[2]
    page.goto((tmp_path / "brief.html").as_uri())
    assert "1,000 g, no closure" in page.inner_text(".finding") and "mse grid mauritania" in page.inner_text(
        "footer"
    )
    assert page.evaluate("document.images[0].naturalWidth") > 600
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1

    visit(f"?{link}").get_by_text(re.compile(r"yours \(minimum size 1,000 g, no closure")).wait_for()
