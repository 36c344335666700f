"""Every page of the built site, in a browser with no network."""

import math
import re

import pytest
from playwright.sync_api import expect

from batchdist.worked.boxes import answer_box, seal, unseal
from tools.contents import CHAPTERS, PAGES

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
READY = """async () => {
    await window.bookIsFitted;
    document.querySelectorAll('.toggle-hidden').forEach(e => e.classList.remove('toggle-hidden'));
    document.querySelectorAll('article details').forEach(e => e.open = true);
}"""
#: Boxes are fitted in the frame after the one in which the page changes.
SETTLE = """async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
}"""
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module", params=PAGES)
def page(request, visit, url):
    """A page on a phone, with all its folds open."""
    with visit(f"{url}{request.param}.html", **PHONE) as page:
        page.name = request.param
        page.evaluate(READY)
        page.evaluate(SETTLE)
        yield page


def test_page_loads_with_no_network(page):
    assert page.locator("article h1").first.inner_text().strip()
    assert page.problems == []


def test_maths_is_typeset(page):
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    # MathJax shows an unknown command in red, and any other fault as an merror.
    wrong = page.evaluate("""() => [...(window.MathJax?.startup?.document?.math ?? [])]
        .filter(m => m.typesetRoot?.querySelector('mjx-merror, [mathcolor=red]'))
        .map(m => m.math)""")
    assert wrong == []
    # A character that its fonts lack, such as ², comes out tiny in another.
    assert page.locator("article mjx-utext").all_text_contents() == []


def test_no_markup_is_left_in_the_text(page):
    left = page.evaluate(r"""() => {
        const text = document.querySelector('article').cloneNode(true);
        text.querySelectorAll('pre, code, script, style, .math').forEach(e => e.remove());
        return text.textContent.match(/.{0,30}(\$\$|\\[a-z]{3,}|\{(eval|eq|ref|numref)\}).{0,30}/g);
    }""")
    assert left is None


def test_images_load_and_have_alt_text(page):
    broken = page.evaluate("""async () => {
        const images = [...document.querySelectorAll('article img[src]')];
        await Promise.allSettled(images.map(image => image.decode()));
        return images.filter(image => !image.naturalWidth || !image.alt || image.alt.includes('_images/'))
            .map(image => image.src.slice(0, 100));
    }""")  # noqa: E501
    assert broken == []


def test_nothing_overflows_on_a_phone(page):
    """Whatever is wider than the screen must be in a box that the reader can scroll."""
    cut_off = page.evaluate("""() => {
        const scrolls = e => e.tagName !== 'ARTICLE' && (
            (/auto|scroll/.test(getComputedStyle(e).overflowX) && e.getBoundingClientRect().right <= 361)
            || scrolls(e.parentElement));
        return [...document.querySelectorAll('article *:not(mjx-container *, .headerlink)')]
            .filter(e => e.getBoundingClientRect().right > 361 && !scrolls(e))
            .map(e => `${e.tagName}: ${e.textContent.slice(0, 60)}`);
    }""")  # noqa: E501
    assert cut_off == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_nothing_is_cut_off_without_a_sign(page):
    unsigned = page.evaluate("""() => [...document.querySelectorAll('article *:not(mjx-container *)')]
        .filter(e => e.scrollWidth > e.clientWidth + 1 && e.clientWidth > 1 && e.checkVisibility())
        .filter(e => getComputedStyle(e).overflowX !== 'visible')
        .filter(e => !/Scroll|↔/.test(getComputedStyle(e, '::before').content)
            || !/auto|scroll/.test(getComputedStyle(e).overflowX))
        .map(e => `${e.tagName}.${e.className}: ${e.textContent.slice(0, 60)}`)""")  # noqa: E501
    assert unsigned == []


def test_nine_equations_in_ten_fit_a_phone(page):
    equations = page.locator("article div.math > mjx-container")
    fit = equations.evaluate_all("all => all.map(e => e.scrollWidth <= e.clientWidth + 1)")
    assert fit.count(False) <= math.ceil(len(fit) / 10)


def test_a_broken_formula_has_every_symbol_in_its_order(page):
    formulas = page.locator(".bd-lines").evaluate_all("""all => all.map(lines =>
        [lines, lines.nextElementSibling].map(formula =>
            [...formula.querySelectorAll('[class*=mjx-c]')].map(symbol => symbol.className)))""")
    assert formulas or page.name not in CHAPTERS
    for broken, whole in formulas:
        assert broken == whole


def test_the_two_comparisons_can_be_read_without_scrolling(visit, url):
    tables = {"energy": "tab-energy-table2", "constant-reflux": "tab-constant-compare"}
    for name, table in tables.items():
        with visit(f"{url}book/reflux/{name}.html", **PHONE) as page:
            page.evaluate(READY)
            box = page.locator(f"#{table} .bd-table")
            assert box.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_every_slider_changes_its_figure(page):
    sliders = page.locator(".bd-slider").all()
    assert sliders or page.name not in CHAPTERS
    shown = "view => view.querySelector('img:not([style*=none])')?.src + view.textContent"
    for slider in sliders:
        view = slider.locator(".bd-view")
        for control in slider.locator("input").all():
            assert control.get_attribute("aria-label")
            start = control.input_value()
            control.press("Home")
            seen, width = {view.evaluate(shown)}, control.bounding_box()["width"]
            for key in ("ArrowRight", "End"):
                control.press(key)
                seen.add(view.evaluate(shown))
                assert control.bounding_box()["width"] == width
            assert len(seen) > 1, control.get_attribute("aria-label")
            control.tap(position={"x": 2, "y": 15})
            assert control.input_value() == "0"
            control.fill(start)
    assert page.problems == []


def test_every_frame_is_a_valid_picture(page):
    broken = page.evaluate("""() => [...document.querySelectorAll('.bd-slider')].flatMap(slider => {
        const data = JSON.parse(slider.querySelector('script[type]').textContent);
        return data.frames.map(([picture]) => picture.map(i => data.pieces[i]).join(''))
            .filter(svg => svg && new DOMParser().parseFromString(svg, 'image/svg+xml')
                .querySelector('parsererror'))
            .map(() => data.alt);
    })""")
    assert broken == []


def test_a_tap_anywhere_on_a_solutions_bar_opens_that_solution(visit, url):
    with visit(f"{url}{CHAPTERS[1]}.html", **PHONE) as page:
        page.evaluate("window.bookIsFitted")
        address = page.url
        for k, across in enumerate((0.02, 0.3, 0.6, 0.93)):
            bar = page.locator("div.solution > .admonition-title").nth(k)
            size = bar.bounding_box()
            bar.tap(position={"x": across * size["width"], "y": size["height"] / 2})
            shut = page.locator("div.solution").evaluate_all(
                "all => all.map(solution => solution.matches('.toggle-hidden'))"
            )
            assert shut == [j > k for j in range(len(shut))]
        assert page.url == address


def test_a_page_prints_dark_on_white_from_the_dark_theme_with_no_buttons(visit, url):
    with visit(f"{url}{CHAPTERS[1]}.html", color_scheme="dark") as page:
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        texts = page.locator("article :is(p, h1, h2, td, pre, mjx-container):visible")
        colours = texts.evaluate_all("all => all.map(text => getComputedStyle(text).color)")
        assert max(int(part) for rgb in set(colours) for part in re.findall(r"\d+", rgb)) < 128
        assert page.locator("button:visible, input:visible, summary:visible").count() == 0
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_the_menu_works_on_a_phone(visit, url):
    with visit(f"{url}{CHAPTERS[0]}.html", **PHONE) as page:
        link = page.locator(f".bd-docs-nav a[href$='{CHAPTERS[1].rpartition('/')[2]}.html']")
        expect(link).not_to_be_in_viewport()
        page.locator(".primary-toggle:visible").tap()
        link.tap()
        page.wait_for_url(f"{url}{CHAPTERS[1]}.html")


def test_the_book_works_from_a_folder(visit, site):
    with visit((site / f"{CHAPTERS[0]}.html").as_uri()) as page:
        page.evaluate(READY)
        assert page.locator("mjx-container").count() > 0
        expect(page.locator(".bd-slider img").first).to_be_visible()
        expect(page.locator(".bd-run")).to_contain_text("python tasks.py serve")


def test_every_answer_box_tells_right_from_wrong(page):
    """The keyboard is slow, so it tries a page's first answer, and a script tries them all."""
    keys = page.locator(".bd-answers").evaluate_all("boxes => boxes.map(box => box.dataset.key)")
    answers = [answer for key in keys for answer in unseal(key)]
    lines = page.locator(".bd-answers label")
    right = [repr(value + 0.9 * margin) for _, value, margin in answers]
    wrong = [repr(value - 1.1 * (margin or 0.1)) for _, value, margin in answers]  # 0 for a count
    for typed, verdict in ((right, "true"), (wrong, "false")) if answers else ():
        lines.first.locator("input").fill(typed[0])
        lines.first.locator("input").press("Enter")
        assert lines.first.get_attribute("data-right") == verdict
        marked = lines.evaluate_all(
            """(lines, typed) => lines.map((line, k) => {
                line.querySelector('input').value = typed[k];
                line.closest('.bd-answers').querySelector('button').click();
                return line.dataset.right;
            })""",
            typed,
        )
        assert marked == [verdict] * len(answers)


@pytest.mark.parametrize(
    ("value", "right", "wrong"),
    [
        (
            1240,
            ["1240", "1,240", "1 240", "1.24e3", "1.24 × 10^3", "１２４０"],
            ["124", "1240 kJ", "%"],
        ),
        (0.35, ["0.35", "0,35", ".35", "35%", "3.5×10⁻¹"], ["35", "0.36", "x"]),
        (-2.5, ["-2.5", "−2.5"], ["2.5"]),
    ],
)
def test_an_answer_is_read_as_people_type_it(visit, tmp_path, value, right, wrong):
    box = answer_box(seal([("Heat", value, abs(value) / 100)]))._repr_html_()
    (file := tmp_path / "box.html").write_text(f'<meta charset="utf-8">{box}', encoding="utf-8")
    with visit(file.as_uri()) as page:
        for typed in right + wrong:
            page.locator("input").fill(typed)
            page.locator("button").click()
            assert ("Right" in page.locator("output").inner_text()) == (typed in right), typed


@pytest.fixture(scope="module")
def laptop(page):
    """The same page, made wide. That is slow, so it stays wide, and its tests come last."""
    page.set_viewport_size({"width": 1280, "height": 800})
    page.evaluate(SETTLE)
    return page


def test_no_line_of_code_or_equation_runs_off_a_laptops_page(laptop):
    hidden = laptop.evaluate("""() => [...document.querySelectorAll('pre, div.math mjx-container')]
        .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent.slice(0, 60))""")
    assert hidden == []


def test_no_line_starts_with_the_punctuation_after_a_formula(laptop):
    stranded = laptop.evaluate("""() => [...document.querySelectorAll('article p span.math')]
        .filter(formula => {
            const next = formula.nextSibling, mark = new Range();
            if (!/^[,.;:)?]/.test(next?.nodeValue ?? '')) return false;
            mark.setStart(next, 0);
            mark.setEnd(next, 1);
            return mark.getBoundingClientRect().left < formula.getBoundingClientRect().right - 5;
        }).map(formula => formula.closest('p').textContent.slice(0, 60))""")
    assert stranded == []
