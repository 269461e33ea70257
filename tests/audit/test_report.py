import shutil
from xml.etree import ElementTree

import pytest

import rankcomb as rc
from rankcomb.audit.mathml import mathml

MARKUP = '<b id="made">x</b> & <script>document.title = "ran"</script>'


@pytest.fixture(scope="module")
def audit():
    paper = rc.Paper("mine", MARKUP, citation=MARKUP, note=MARKUP)
    paper.theorem("Gauss", "sum(i, i, 1, n) = n*(n+1)/2", given="n >= 1", note=MARKUP)
    paper.theorem("Not Gauss", "sum(i, i, 1, n) = n^2")
    rows = [{MARKUP: MARKUP, "right": ".33", "slip": ".34", "error": ".43"}]
    differs = {f"row, {column}": (".333", MARKUP) for column in ("slip", "error")}
    paper.table(MARKUP, rows, lambda row, column: 1 / 3, inputs=MARKUP, label="row", differs=differs)
    paper.example("Raises", "1", lambda: int(MARKUP))
    return paper.verify()


@pytest.fixture(scope="module")
def page(audit, tmp_path_factory):
    """The report in Chromium, with every request that it made in `page.requested`."""
    api = pytest.importorskip("playwright.sync_api")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        pytest.skip("there is no Chromium on PATH")
    report = tmp_path_factory.mktemp("report") / "report.html"
    report.write_text(rc.audit.html_report(audit), encoding="utf-8")
    with api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_context(offline=True).new_page()
        page.requested = []
        page.on("request", lambda request: page.requested.append(request.url))
        page.goto(report.as_uri())
        yield page


def test_the_page_asks_for_nothing_but_itself(page):
    assert page.requested == [page.url]


def test_each_result_shows_its_status(page):
    assert page.locator("article > .status").all_inner_texts() == ["proved", "failed", "differs", "failed"]


def test_a_statement_is_typeset(page):
    fraction = page.locator("article mfrac").first
    above, below = (fraction.locator("> *").nth(i).bounding_box() for i in (0, 1))
    assert above["y"] + above["height"] <= below["y"]


def test_a_proof_unfolds(page, audit):
    steps = page.locator(".proof pre")
    assert not steps.is_visible()
    page.locator(".proof summary").click()
    assert steps.inner_text().splitlines() == list(audit.results[0].verdicts[0].steps)


def test_differing_cells_are_marked_by_kind(page):
    cells = page.locator(".printed td")
    colours = cells.evaluate_all("cells => cells.map(cell => getComputedStyle(cell).backgroundColor)")
    assert colours[0] == colours[1] and len(set(colours)) == 3
    assert cells.last.inner_text().split() == [".43", ".333"]


def test_a_users_text_stays_text(page):
    assert page.locator("#made, script").count() == 0
    assert page.title() == f"Audit: {MARKUP}"
    assert page.locator("h2").inner_text() == MARKUP


def test_a_phone_need_not_scroll_sideways(page):
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_notebook_display_and_the_markdown_escape_a_users_text(audit):
    assert "<script" not in audit._repr_html_()
    assert "<math" in audit._repr_html_()
    assert "<script>" not in rc.audit.markdown_differences(audit)


def test_names_inside_mathematics_stay_text():
    typeset = mathml(r"\text{<b>x</b>} < \href{file.html}{y}")
    assert "<b>" not in typeset and "href" not in typeset and "&lt;" in typeset


def test_a_gaussian_binomial_keeps_its_base():
    latex = rc.prove("qbinomial(n, n, q^2) = 1").statement_latex
    first = ElementTree.fromstring(f"<p>{mathml(latex)}</p>")[0]
    assert ["".join(part.itertext()) for part in first.find("msub")] == ["[nn]", "q2"]


def test_what_cannot_be_typeset_is_left_to_the_plain_claim():
    assert mathml(r"x^") == ""
