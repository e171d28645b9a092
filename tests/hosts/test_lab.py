"""The components in JupyterLab as it comes, under a base URL, with no way out to the internet."""

import json
import re

import pytest
from playwright.sync_api import expect

import tmviz
from tests.browser import hosts
from tests.browser.visitor import PROJECTOR
from tmviz.widgets.explorer import TABS

RECTANGLES = "[0, 1, 1 + 1j, 1j], [0, 2, 2 + 1j, 1j]"
EXPLORER = f"import tmviz\nex = tmviz.Explorer({RECTANGLES})\nex.editors[1].snap = 0.25\n"
ENDLESS = """import time
def endless(*_, progress, **__):
    while True:
        progress(0.5)
        time.sleep(0.01)
solver, tmviz.teichmuller_map = tmviz.teichmuller_map, endless"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with hosts.lab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


def stills(user):
    return user.page.locator(".tmviz-still").locator("visible=true")


def test_the_wheel_scrolls_past_a_picture_and_the_keys_outlive_a_button(lab, visit):
    user = visit()
    user.show(lab, EXPLORER + "ex", "print(60 * '\\n')")
    seen = user.see()
    for pixels in (40, -40):
        seen.click(0, 0.5 + pixels * 0.005j + 0.5j)  # also over a picture that is in use
        top = seen.root.bounding_box()["y"]
        seen.mouse.wheel(0, pixels)
        seen.root.evaluate("(el, y) => until(() => el.getBoundingClientRect().y !== y)", top)
        seen.root.evaluate("frames2")  # the scroll event comes with the next frame
    expect(seen.button("Reset zoom")).to_have_count(0)
    seen.page.keyboard.down("Control")
    seen.mouse.wheel(0, -100)
    seen.page.keyboard.up("Control")
    seen.press("Reset zoom")
    seen.press("source vertex 1", "Delete").page.keyboard.press("Control+z")
    assert len(seen.settle().points(0)) == 4


def test_drag_stop_rerun_and_change_the_theme(lab, visit):
    user = visit()
    name = user.show(lab, EXPLORER, "ex")
    seen = user.see()
    assert seen.K() == 2
    expect(stills(user)).to_have_count(0)
    seen.drag(-1, 2, 1.5)
    seen.settle().drag(-1, 2 + 1j, 1.5 + 1j)
    assert seen.settle().K() == 1.5
    assert float(user.kernel("ex.map.K")) == pytest.approx(1.5, rel=1e-9)

    user.kernel(f"exec({ENDLESS!r})")
    seen.drag(-1, 1.5, 1.25)
    expect(seen.root.locator("progress")).to_have_attribute("value", "0.5")
    expect(seen.readout).to_have_css("opacity", "0.3")
    seen.press("Stop", settle=False)
    expect(seen.line).to_contain_text("Stopped")
    user.kernel("setattr(tmviz, 'teichmuller_map', solver)")
    assert seen.press("Undo").K() == 1.5

    user.command("docmanager:save")
    saved = (lab.folder / name).read_text()
    assert len(saved) < 2e5 and "image/png" in json.loads(saved)["cells"][1]["outputs"][0]["data"]
    lab.run(user.page)
    expect(seen.readout).to_contain_text("K = 2.000000")
    before = seen.settle().look()
    try:
        user.command("apputils:change-theme", theme="JupyterLab Dark")
        seen.wait_changed(before)
    finally:
        user.command("apputils:change-theme", theme="JupyterLab Light")


def test_a_reload_shows_the_kernel_as_it_is_and_a_restart_is_shown(lab, visit):
    user = visit()
    user.show(lab, "import tmviz\nex = tmviz.Explorer()\nex")
    user.command("docmanager:save")
    seen = user.see().press("μ", "Map", "Examples", "L")
    K = seen.K()
    user.page.reload()
    lab.wait(user.page)
    assert seen.settle().K() == K and len(seen.points(0)) == 6
    seen.press("μ").drag(0, 2, 2.2)
    shown = seen.settle().K()  # first, or the question can overtake the drag's last message
    assert float(user.kernel("ex.map.K")) == pytest.approx(shown, abs=1e-6) != K

    user.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(seen.root.get_by_role("alert")).to_contain_text("The kernel has stopped")
    user.page.reload()
    expect(stills(user).locator("img")).to_be_visible()
    expect(stills(user).get_by_text("To make it live, run this cell")).to_be_visible()
    user.excuse("widget model not found")


def test_the_keys_are_the_components_and_not_the_notebooks(lab, visit):
    user = visit()
    user.show(lab, EXPLORER + "ex")
    seen, keys = user.see(), user.page.keyboard
    seen.button("target vertex 0").click()
    keys.press("Tab")
    expect(seen.button("target vertex 1")).to_be_focused()
    for key in ("ArrowLeft", "ArrowDown", "d", "d", "b"):
        keys.press(key)
    assert seen.settle().points(1)[1] == 1.75 - 0.25j
    keys.press("Control+z")
    assert seen.settle().points(1)[1] == 1.75
    rows = seen.press("More").root.locator("textarea")
    rows.click()
    keys.press("Control+End")
    keys.type("\n-0.5, 0.5\n")
    expect(seen.line).to_contain_text("the target has 5")
    keys.press("Escape")
    expect(rows).to_be_hidden()
    assert user.page.evaluate("jupyterapp.shell.currentWidget.content.widgets.length") == 1


def test_every_tab_fits_beside_the_file_browser_and_on_a_projector(lab, visit):
    user = visit()
    user.show(lab, "import tmviz\ntmviz.Explorer()")
    seen, room = user.see(), user.page.locator(".jp-WindowedPanel-outer")
    expect(user.page.locator(".jp-FileBrowser")).to_be_visible()
    for size in (None, PROJECTOR):
        if size:
            user.page.set_viewport_size(dict(zip(["width", "height"], size)))
        for tab in TABS:
            assert seen.press(tab).misfits() == []
            share = seen.root.bounding_box()["height"] / room.bounding_box()["height"]
            assert 0.75 < share < 1


@pytest.mark.parametrize("setup", ["", "pn.extension(inline=True)"])
def test_inside_ipywidgets_and_panel_layouts(lab, visit, setup):
    user = visit(size=(1366, 1900))
    box = """import ipywidgets
slider = ipywidgets.IntSlider(2, 1, 5)
slider.observe(lambda c: setattr(ex, "target", tmviz.examples.rectangle(c.new)), "value")
ipywidgets.VBox([slider, ex.widget()])"""
    layout = """mu = tmviz.MuPlot(ex.param.result)
K = pn.pane.Str(ex.param.result.rx.pipe(lambda f: f"Panel says {f.K:.3f}"))
box = pn.widgets.Checkbox.from_param(mu.param.ellipses)
pn.Column(box, K, pn.Row(mu, tmviz.PolygonEditor()))"""
    user.show(lab, f"import panel as pn\n{setup}", EXPLORER + box, layout)
    seen, mu, editor = user.see(), user.see("MuPlot"), user.see("PolygonEditor")
    user.page.locator(".widget-slider .noUi-handle").press("ArrowRight")
    expect(seen.readout).to_contain_text("K = 3.000000")
    expect(mu.root).to_contain_text("|μ| = 0.5000")
    seen.settle().drag(-1, 3, 2.5)
    expect(user.page.get_by_text(f"Panel says {seen.settle().K():.3f}")).to_be_visible()
    expect(mu.root).not_to_contain_text("|μ| = 0.5000")
    user.page.locator(".jp-OutputArea").get_by_role("checkbox").click()
    expect(mu.button("Ellipses")).to_have_attribute("aria-pressed", "false")
    editor.click(0, 1.5)
    assert len(editor.settle().points(0)) == 6
    expect(stills(user)).to_have_count(0)
    if setup:  # Panel then shows the layout itself, and asks its CDN for its own stylesheets
        user.excuse(r"cdn\.holoviz\.org/panel/\S+\.css")


@pytest.mark.parametrize(
    "layout",
    [
        "ipywidgets.VBox([ipywidgets.IntSlider(), editor.widget()])",
        "pn.Column('Words', editor)",
        "pn.extension(inline=True)\npn.Column('Words', editor)",
    ],
    ids=["ipywidgets", "panel", "panel's own"],
)
def test_a_saved_layout_shows_its_still_to_a_new_kernel(lab, visit, layout):
    user = visit()
    user.show(lab, "import ipywidgets, panel as pn, tmviz\neditor = tmviz.PolygonEditor()", layout)
    user.see("PolygonEditor")
    outputs = user.page.locator(".jp-OutputArea")
    images = outputs.locator("img[alt*=icture]").locator("visible=true")
    expect(images).to_have_count(0)
    user.command("docmanager:save")
    user.page.evaluate("limited(jupyterapp.shell.currentWidget.sessionContext.restartKernel())")
    user.page.reload()
    expect(images).to_have_count(1)
    expect(outputs.get_by_text(re.compile("run this")).locator("visible=true")).to_have_count(1)
    expect(outputs.get_by_text("model not found")).to_be_hidden()
    user.excuse(r"widget model not found|cdn\.holoviz\.org/panel/\S+\.css")


def test_a_component_that_was_scrolled_away_is_live_on_return(lab, visit):
    user = visit()
    user.show(lab, EXPLORER + "ex", *["print(40 * '\\n')"] * 12, "tmviz.Stepper()")
    scroll = "(i) => jupyterapp.shell.currentWidget.content.scrollToItem(i)"
    user.page.evaluate(scroll, 13)
    stepper = user.see("Stepper").press("Next")
    expect(stepper.line).to_contain_text("The map after step 1")
    user.kernel("setattr(ex, 'target', tmviz.examples.rectangle(3))")
    user.page.evaluate(scroll, 0)
    seen = user.see()
    expect(seen.readout).to_contain_text("K = 3.000000")
    seen.settle().drag(-1, 3, 2.5)
    assert seen.settle().points(1)[1] == 2.5


def test_a_lost_server_is_shown(browser, visit, tmp_path):
    user = visit()
    with hosts.lab(tmp_path) as lab:
        user.show(lab, EXPLORER + "ex")
        seen = user.see()
    expect(seen.root.get_by_role("alert")).to_contain_text("server is lost")
    user.excuse("ERR_CONNECTION|Failed to fetch")


def test_an_untrusted_notebook_shows_the_picture(lab, visit):
    import nbclient
    import nbformat

    name = lab.notebook("import tmviz\ntmviz.PolygonEditor()")
    book = nbclient.NotebookClient(nbformat.read(lab.folder / name, 4)).execute()
    nbformat.write(book, lab.folder / name)
    assert (lab.folder / name).stat().st_size < 1e5  # with its widgets' state
    user = visit()
    lab.open(user.page, name)
    expect(user.page.locator(".jp-OutputArea img[src^='data:image/png']")).to_be_visible()
    expect(user.page.get_by_text("To make it live, run this cell")).to_be_visible()


def test_a_view_is_an_output_of_its_own(lab, visit):
    user = visit()
    user.show(lab, "import tmviz\ntmviz.GeodesicPlayer(*tmviz.examples.pair('L'), height=300)")
    seen = user.see("GeodesicPlayer")
    assert seen.root.locator("main").bounding_box()["height"] == 300
    seen.press("Play", settle=False)
    K = tmviz.teichmuller_map(*tmviz.examples.pair("L")).K
    expect(seen.root).to_contain_text(f"t = 1.00, K = {K:.4f}")
    expect(seen.settle().root.get_by_role("slider", name="t")).to_have_value("1")


def test_a_slow_export_shows_a_bar_and_leaves_none(lab, visit):
    user = visit()
    slow = """import os, time, tmviz
solver = tmviz.teichmuller_map
def slow(*shapes, **options):
    while not os.path.exists("go"):
        time.sleep(0.05)
    return solver(*shapes, **options)
tmviz.teichmuller_map = slow
tmviz.Explorer().export("slow.png")"""
    lab.open(user.page, lab.notebook(slow))
    user.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    bar = user.page.locator(".jp-OutputArea progress")
    expect(bar).to_be_visible()
    (lab.folder / "go").touch()
    expect(bar).to_have_count(0)
    user.kernel("0")  # which waits for the cell
    assert (lab.folder / "slow.png").read_bytes().startswith(b"\x89PNG")
