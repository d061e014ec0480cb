"""The page, opened from a file in a real Chromium. Its verdicts are Silicon's."""

from pathlib import Path

import chromium
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

CASES = Path(__file__).parents[1] / "cases"


class Page:
    def __init__(self, driver):
        self.driver = driver

    def wait_for(self, function):
        WebDriverWait(self.driver, 60, 0.05).until(lambda _: self.all(f'[data-ready="{function}"]'))

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = """return [...document.querySelectorAll(arguments[0])]
            .filter((each) => each.checkVisibility()).map((each) => each.textContent)"""
        return self.driver.execute_script(script, selector)

    def text(self, selector):
        return "\n".join(self.texts(selector))

    def click(self, selector, text):
        xpath = f'//*[@id="{selector}"]/*[contains(., "{text}")]'
        self.driver.find_element(By.XPATH, xpath).click()

    def press(self, keys):
        ActionChains(self.driver).send_keys(keys).perform()

    def step_until(self, selector, text):
        for _ in range(40):
            if text in self.text(selector):
                return
            self.press(Keys.RIGHT)
        raise AssertionError(f"never reached {text}")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    driver = chromium.start(tmp_path_factory.mktemp("profile"))
    yield driver
    driver.quit()


@pytest.fixture
def open_page(browser, inspect):
    def open_(first, *arguments, code=0):
        inspect(*arguments, "--html", "page.html", code=code)
        browser.get(Path("page.html").resolve().as_uri())
        page = Page(browser)
        page.wait_for(first)
        return page

    yield open_
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_stepping_reaches_the_back_edge_which_says_why_it_packages(open_page):
    page = open_page("end", "list.rs")
    assert page.texts("#functions .status") == ["verified", "verified"]
    page.step_until("#title", "loop entry")
    assert "invariant" in page.text("#silver .on")
    page.step_until("#title", "back edge")
    assert "But line 6 changed cursor" in page.text("#words")
    assert "package" in page.text("#silver .on") and "while let" in page.text("#rust .on")
    recipe = len(page.all("#words li"))
    numbers = page.texts("figure:first-child .number")
    assert recipe > 1 and sorted(map(int, numbers)) == list(range(1, recipe + 1))
    assert page.texts("figure:last-child .edge > text") == ["loop wand"]
    page.press(Keys.RIGHT + Keys.LEFT)
    assert "back edge" in page.text("#title")
    page.step_until("#title", "return")


def test_a_row_of_any_pane_marks_the_others(open_page):
    page = open_page("end", "list.rs", "end")
    page.click("rust", "&mut node.next")
    assert "(**node).next" in page.text("#mir .on") and "unfold" in page.text("#silver .on")
    page.click("mir", "cursor = move list")
    assert "let mut cursor" in page.text("#rust .on")
    page.click("silver", "invariant ")
    assert "loop entry" in page.text("#mir .on")
    assert "Storage" not in page.text("#mir .row")
    page.press("a")
    assert "StorageLive" in page.text("#mir .row")


def test_a_choice_of_path_narrows_the_graph(open_page):
    def places():
        return set(page.texts("figure:last-child .node:not(.absent) > text"))

    page = open_page("either", "list.rs", "--line", 14)
    assert {"x: ∅", "y: ∅"} <= places()
    seen = []
    for option in (1, 2):
        Select(page.all("#paths select")[0]).select_by_index(option)
        assert len(page.all("figure:last-child .edge.absent")) == 1
        seen.append(places() & {"x: E", "y: E"})
    assert sorted(map(sorted, seen)) == [["x: E"], ["y: E"]]

    walked = []
    for key in "12":
        page.click("mir", "switch")
        page.press(key)
        page.step_until("#rust .on", "*r = 3")
        walked.append(places() & {"x: E", "y: E"})
    assert walked in (seen, seen[::-1])


def test_a_failed_proof_opens_at_its_failure_and_source_stays_text(open_page):
    markup = "</script><img src=x onerror=alert(1)><!-- $title"
    Path("<b>.rs").write_text(
        f'pub fn fine() -> &\'static str {{ "{markup}" }}\n'
        "pub fn bad() -> i32 {\n let mut x = 1;\n let r = &x;\n x = 2;\n *r\n}\n"
    )
    page = open_page("bad", "<b>.rs", "--despite-borrow-errors", code=1)
    assert page.texts("#functions .status") == ["verified", "failed"]
    assert "x = 2" in page.text("#rust .on.failure") and page.all("#silver .on.failure")
    assert "x is written while r still borrows it" in page.text("#verdict")
    page.press("n")
    page.wait_for("fine")
    assert markup in page.text("#rust") and not page.all("img")
    assert page.text("h1") == "<b>.rs"


def test_every_step_of_nested_borrows_draws_with_labels_inside_their_boxes(open_page):
    page = open_page("balance", CASES / "accept/nested/call_replaces_stored_ref.rs", "balance")
    drawn, overflowing = page.driver.execute_script("""
        const labels = state.fn.steps.flatMap((_, index) => {
          jump(index);
          return [...document.querySelectorAll(".shape + text")].map((text) =>
            [text.textContent, text.getBBox().width > text.previousSibling.getBBox().width]);
        });
        return [labels.map(([text]) => text), labels.filter(([, overflows]) => overflows)];""")
    assert "call wand" in drawn and overflowing == []


def test_a_hundred_blocks_make_a_small_page(open_page):
    lines = [f"let r = if n == {i} {{ &mut *a }} else {{ &mut *b }}; *r = 0;" for i in range(34)]
    body = "\n".join(lines)
    Path("big.rs").write_text(f"pub fn big(n: u8, a: &mut u8, b: &mut u8) {{\n{body}\n}}\n")
    page = open_page("big", "big.rs")
    assert len(page.all("#mir .block")) >= 100 and Path("page.html").stat().st_size < 200_000
    page.click("landmarks", "return")
    row, pane = page.all("#mir .on")[0].rect, page.all("#mir")[0].rect
    assert pane["y"] <= row["y"] < pane["y"] + pane["height"]


def test_a_variable_or_a_failure_dims_what_cannot_affect_it(open_page):
    Path("late.rs").write_text(
        "pub fn bad() -> u8 {\n"
        "    let mut x = 1;\n"
        "    let other = 2;\n"
        "    let r = &mut x;\n"
        "    let copy = x;\n"
        "    *r = other;\n"
        "    copy\n"
        "}\n"
    )
    page = open_page("bad", "late.rs", "--despite-borrow-errors", code=1)

    def undimmed():
        return page.texts("#rust .row:not(.dimmed) > :first-child")

    assert len(undimmed()) == 8
    Select(page.all("#slice")[0]).select_by_visible_text("other")
    assert undimmed() == ["3"]
    page.all("#verdict .slice")[0].click()
    assert undimmed() == ["2", "5"]
    Select(page.all("#slice")[0]).select_by_visible_text("anything")
    assert len(undimmed()) == 8
