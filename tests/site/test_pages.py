"""The built book and slides, as a visitor's browser shows them."""

import functools
import re
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

from book._tools import address, downloads, notebooks
from book._tools.downloads import SITE

PAGES = [path.stem for path in notebooks.paths()]
PAGES += [name.removesuffix(".md") for name in notebooks.pages()]
WITH_SLIDERS = [p.stem for p in notebooks.paths() if "Slider(" in p.read_text(encoding="utf-8")]
RAW_MARKUP = r"\$|\\[a-zA-Z(\[]|\*\*|\]\(|```|``|:::|:(math|func|class|mod):|</?details|<!--|\| ---"
# The text of an element, without its code and its typeset mathematics.
PROSE = """element => {
    const copy = element.cloneNode(true);
    copy.querySelectorAll("pre, code, script, style, mjx-container, .sig").forEach(e => e.remove());
    return copy.textContent;
}"""
# MathJax shows an unknown command in red, without calling it an error.
MATHS_ERRORS = "mjx-merror, [data-mjx-error], mjx-assistive-mml [mathcolor=red]"
# A wide equation may scroll, but its start must be in view.
CUT_ON_THE_LEFT = """all => all.filter(
    e => e.getBoundingClientRect().left < e.closest("div.math").getBoundingClientRect().left - 1
).map(e => e.parentElement.textContent)"""

# What reaches past the article's right edge, with nothing around it that scrolls.
CUT_ON_THE_RIGHT = """all => all.filter(e => {
    const article = e.closest("article");
    for (let outer = e.parentElement; outer !== article; outer = outer.parentElement)
        if (/auto|scroll/.test(getComputedStyle(outer).overflowX)) return false;
    return e.getBoundingClientRect().right > article.getBoundingClientRect().right + 1;
}).map(e => e.outerHTML.slice(0, 60) + e.textContent.slice(0, 60))"""


@functools.cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


def assert_typeset(page, selector):
    assert page.locator(MATHS_ERRORS).all_text_contents() == []
    prose = page.locator(selector).evaluate(PROSE)
    assert [m[0] for m in re.finditer(rf".{{0,30}}({RAW_MARKUP}).{{0,30}}", prose)] == []


@pytest.mark.parametrize("width", [1280, 360])
@pytest.mark.parametrize("name", PAGES)
def test_page(visit, site, name, width):
    page = visit(f"book/{name}.html", width)
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    assert_typeset(page, "article.bd-article")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("div.math mjx-math").evaluate_all(CUT_ON_THE_LEFT) == []
    parts = page.locator("article.bd-article :is(mjx-math, table, img, input, select, a, code)")
    assert parts.evaluate_all(CUT_ON_THE_RIGHT) == []

    images = page.locator("article img").evaluate_all(
        "all => all.map(i => [i.src.slice(0, 200), i.naturalWidth, i.alt])"
    )
    for source, pixels, alt in images:
        assert pixels > 0 and len(alt) > 20 and not alt.endswith(".png"), source
    files = [SITE / urlsplit(src).path[1:] for src, *_ in images if src.startswith(site)]
    assert sum(f.stat().st_size for f in [SITE / "book" / f"{name}.html", *files]) < 3e6
    figures = page.locator(
        ".cell:not(.tag_hide-cell) :is(.cell_output > img, .sgwb-slider)"
    ).count()
    assert figures == page.locator(".figure-caption").count()

    for link in page.locator("a[href]").evaluate_all("all => all.map(a => a.href)"):
        if link.startswith(site):
            url = urlsplit(link)
            target = SITE / unquote(url.path[1:])
            assert target.is_file(), link
            assert not url.fragment or unquote(url.fragment) in anchors(target), link


def test_the_links_of_a_notebook_on_colab_lead_to_the_site(monkeypatch):
    monkeypatch.setenv(address.SETTING, "https://github.com/OWNER/NAME")
    for path in notebooks.paths():
        cells = downloads.standalone(notebooks.read(path)).cells
        text = "".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert re.findall(r"\]\((?!http|#)\S+\.\w+", text) == []
        found = re.findall(r"\(https://owner.github.io/NAME/([^#)]+)#?([^)]*)\)", text)
        assert found
        for page, fragment in found:
            assert fragment in {"", *anchors(SITE / page)}, (path.name, page)


def test_the_checks_notice_broken_mathematics_and_markup(visit):
    for broken in [r"\(\notacommand\)", r"\(\frac{1}\)", "some **bold** text"]:
        page = visit("book/primer.html")
        page.evaluate(
            "text => { document.querySelector('article p').innerHTML ="
            " `<span class=math>${text}</span>`; return MathJax.typesetPromise(); }",
            broken,
        )
        with pytest.raises(AssertionError):
            assert_typeset(page, "article.bd-article")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_likelihood_sheet_prints_on_one_page(visit, paper):
    margin = dict.fromkeys(["top", "bottom", "left", "right"], "1cm")
    printed = visit("book/likelihood_sheet.html").pdf(format=paper, margin=margin)
    assert len(re.findall(rb"/Type /Page\b", printed)) == 1


def test_numbered_equations_shrink_to_fit_a_phone(visit):
    equation = visit("book/02_one_bin.html", 360).locator("#equation-2-3")
    equation.scroll_into_view_if_needed()
    expect(equation.locator("mjx-labels mjx-mtext")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(("width", "shaded"), [(360, 1), (1280, 0)])
def test_a_printed_table_is_shaded_only_if_it_scrolls(visit, width, shaded):
    page = visit("book/17_your_model.html", width)
    expect(page.locator(".output pre.scrolls", has_text="gamma, when fitted")).to_have_count(shaded)


@pytest.mark.parametrize(("width", "shaded"), [(360, 1), (1280, 0)])
def test_a_table_is_shaded_only_if_it_scrolls(visit, width, shaded):
    page = visit("book/03_wmap.html", width)
    expect(page.locator(".scrolls > table", has_text="score")).to_have_count(shaded)


def test_a_solution_opens(visit):
    page = visit("book/02_one_bin.html")
    for summary in ("Answer", "Hint", "Solution", "Solution 2.1"):
        box = page.locator("details", has=page.locator("summary", has_text=summary)).first
        hidden = box.locator(":scope > :not(summary)").last
        expect(hidden).to_be_hidden()
        box.locator("summary").click()
        expect(hidden).to_be_visible()


@pytest.mark.parametrize("name", WITH_SLIDERS)
def test_a_slider_moves_by_keyboard(visit, name):
    slider = visit(f"book/{name}.html").locator(".sgwb-slider").first
    seen = []
    for key in ("Home", "ArrowRight"):
        slider.locator("input").press(key)
        seen.append(slider.locator("img:visible").get_attribute("src"))
        label = slider.locator("img:visible").get_attribute("data-label")
        expect(slider.locator("output")).to_have_text(label)
    assert seen[0] != seen[1]


def test_the_phone_menu_leads_to_a_chapter(visit):
    page = visit("book/index.html", 400)
    link = page.locator(".bd-sidebar-primary a", has_text="One bin")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    link.click()
    page.wait_for_url("**/02_one_bin.html")


def test_search_finds_wishart(visit):
    page = visit("book/index.html")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill("Wishart")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results a[href*='01_spectra']").first).to_be_visible(
        timeout=20_000
    )
    page.wait_for_load_state("networkidle")


# What sticks out of a slide's body, and figures squeezed too small to read.
OVERFLOW = """slide => {
    const box = slide.querySelector(".body").getBoundingClientRect();
    const parts = slide.querySelectorAll(".body > *, .body mjx-container > svg, pre code");
    return [...parts].filter(part => {
        const r = part.getBoundingClientRect();
        return r.bottom > box.bottom + 2 || r.top < box.top - 2 || r.right > box.right + 2
            || r.left < box.left - 2 || (part.matches(".figure") && r.height < 380);
    }).map(part => slide.firstChild.textContent + ": " + part.tagName);
}"""


@pytest.mark.parametrize("name", [path.stem for path in notebooks.chapters()])
def test_a_deck_opens_from_the_kit_with_no_network(visit, kit, name):
    page = visit((kit / "slides" / f"{name}.html").as_uri(), 1280, 720)
    assert_typeset(page, "main")
    assert page.locator("mjx-container").count() > 0
    overflows = []
    for slide in page.locator("section").all():
        expect(slide).to_be_visible()
        overflows += slide.evaluate(OVERFLOW)
        page.keyboard.press("ArrowRight")
    assert overflows == []


def test_the_notes_have_a_window_of_their_own(visit, kit):
    page = visit((kit / "slides" / "02_one_bin.html").as_uri(), 1280, 720)
    projected = page.screenshot()
    with page.expect_popup() as opened:
        page.keyboard.press("n")
    notes, slides = opened.value, page.locator("section").all()
    assert page.screenshot() == projected
    for slide, window in zip(slides, [page, notes, page], strict=False):
        expect(slide).to_be_visible()
        expect(notes.locator("p").first).to_have_text(slide.locator("aside p").first.text_content())
        window.keyboard.press("ArrowRight")
