"""Firefox, driven by selenium, since playwright drives only a build of its own."""

import io
import os
import shutil

import numpy as np
import pytest
from PIL import Image
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

import tmviz
from tests.browser import hosts
from tests.browser.student import INK, changed

NO_FIREFOX = "no Firefox: put firefox or firefox-esr on PATH, and geckodriver too"
# Selectors do not reach into shadow roots, in which Panel and the component both live.
FIND = """const find = (node) => {
  for (const el of node.querySelectorAll("*")) {
    const found = el.matches(arguments[0]) ? el : el.shadowRoot && find(el.shadowRoot)
    if (found) return found
  }
}
return find(document)"""


@pytest.fixture
def firefox():
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not (program and shutil.which("geckodriver")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_FIREFOX)
    options = webdriver.FirefoxOptions()
    options.binary_location = program
    options.add_argument("--headless")
    service = webdriver.FirefoxService(shutil.which("geckodriver"))
    with webdriver.Firefox(options, service) as driver:
        driver.set_window_size(1366, 1100)
        yield driver


def until(driver, test):
    return WebDriverWait(driver, hosts.PATIENCE / 1000, 0.1).until(lambda _: test())


def find(driver, selector):
    return until(driver, lambda: driver.execute_script(FIND, selector))


def screenshot(element):
    return np.asarray(Image.open(io.BytesIO(element.screenshot_as_png)).convert("RGB"), int)


def state(driver):
    """What Python has told the page, once that is all there is to tell."""
    root = find(driver, ".tmviz[data-fresh=exact]")
    return driver.execute_script(
        """const {shape0, shape1, readout} = arguments[0].getRootNode().host.page.state
        return [shape0.points, shape1.points, readout.numbers.K]""",
        root,
    )


def drags_and_types(driver):
    *_, K = state(driver)
    paper = find(driver, ".pane[data-side='1'] .paper")
    driver.execute_script("arguments[0].style.visibility = 'hidden'", paper)
    blank = screenshot(area := find(driver, ".pane[data-side='1'] .area"))
    driver.execute_script("arguments[0].style.visibility = ''", paper)
    until(driver, lambda: changed(blank, screenshot(area)).mean() > 10 * INK)
    before = screenshot(area)

    handle = find(driver, "[aria-label='target vertex 1']")
    hand = webdriver.ActionChains(driver).click_and_hold(handle)
    hand.move_by_offset(15, -5).move_by_offset(15, -5).release().perform()
    P, Q, now = state(driver)
    f = tmviz.teichmuller_map(*(np.array(points) @ [1, 1j] for points in (P, Q)))
    assert now != K and float(now) == pytest.approx(f.K, abs=1e-6)
    until(driver, lambda: changed(before, screenshot(area)).mean() > INK)

    handle.click()
    x = find(driver, "input[aria-label=x]")
    x.send_keys(Keys.CONTROL, "a")
    webdriver.ActionChains(driver).send_keys("2.25", Keys.TAB, "-0.5", Keys.ENTER).perform()
    assert state(driver)[1][1] == [2.25, -0.5]


def test_the_app_follows_a_drag(python, firefox, tmp_path):
    with hosts.app(tmp_path, python=python("newest")) as url:
        firefox.get(url)
        drags_and_types(firefox)


def test_a_notebook_follows_a_drag(python, firefox, tmp_path):
    with hosts.lab(tmp_path, python("newest")) as lab:
        name = lab.notebook("import tmviz\ntmviz.Explorer()")
        firefox.get(f"{lab.url}{lab.path(name)}?token={lab.token}")
        until(firefox, lambda: firefox.execute_script(f"return ({hosts.LAB_READY})()"))
        firefox.execute_script("jupyterapp.commands.execute('notebook:run-all-cells')")
        drags_and_types(firefox)
