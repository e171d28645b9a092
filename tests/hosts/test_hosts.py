"""Name a server before `visit`, so that the visitor has left when the server stops."""

import os
import re
import subprocess

import pytest
from playwright.sync_api import expect

import tmviz
from tests.browser.hosts import Voila, as_on_binder, marimo
from tests.browser.student import plots

from .environments import PROJECT, REPO2DOCKER, installed

SOLVE = """
import tmviz
P, Q = [0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j], [0, 2, 2.5 + 2.5j, 1 + 1.6j, -0.5 + 2j]
f = tmviz.teichmuller_map(P, Q)
print(f"K = {f.K:.7f}")
"""
K = "K = 1.4561709"
LAYOUT = """import panel as pn
explorer = tmviz.Explorer(P, Q)
explorer.map
words = pn.pane.Str(explorer.param.result.rx.pipe(lambda f: f"Panel says {f.K:.6f}"))
pn.Column(words, explorer)"""
SURFACE = """import tmviz
points = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
S = tmviz.Surface(points, [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)], landmarks=range(4))
g = tmviz.teichmuller_map(S, S, braid=[1, 1])
"""


def drags(seen):
    """A vertex is dragged, and K and the picture change: both in the drag, and after it."""
    K, picture = seen.K(), seen.look()
    seen.drag(-1, 2, 2.4 + 0.2j, release=False)
    assert seen.settle().K() != K and seen.look() != picture
    seen.mouse.up()
    f = tmviz.teichmuller_map(seen.settle().points(0), seen.points(1))
    assert seen.K() == pytest.approx(f.K, abs=1e-6) and seen.misfits() == []


def keeps_its_keys(seen):
    """To a notebook, these would mean: go to the cell below, and delete it."""
    before = seen.points(1)[0]
    seen.button("target vertex 0").click()
    for key in ("ArrowDown", "d", "d"):
        seen.page.keyboard.press(key)
    assert seen.settle().points(1)[0].imag < before.imag
    seen.page.keyboard.press("Control+z")
    assert seen.settle().points(1)[0] == before


def test_binder_keeps_its_locked_versions(python):
    assert set(REPO2DOCKER) <= installed(python("binder"))


def test_binders_kernel_misses_no_request(python, tmp_path):
    """Without binder/wake_kernel.py, it stops answering within about ten of these pairs."""
    script = """import time
from jupyter_client.manager import start_new_kernel
manager, client = start_new_kernel()
try:
    for pause in range(100):
        client.kernel_info()
        time.sleep(pause * 3e-5)  # so that the next request meets the reply
        client.kernel_info()
        assert client.get_shell_msg(timeout=60) and client.get_shell_msg(timeout=60)
finally:
    client.stop_channels()
    manager.shutdown_kernel(now=True)"""
    as_on_binder(tmp_path)
    env = os.environ | {"IPYTHONDIR": str(tmp_path)}
    done = subprocess.run([python("binder"), "-c", script], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name", ["bokeh", "panel", "param"])
def test_a_cap_allows_no_minor_version_beyond_those_tested(name, python):
    (requirement,) = (r for r in PROJECT["dependencies"] if r.startswith(f"{name}>="))
    major, minor = re.search(r"<(\d+)\.(\d+)$", requirement).groups()
    tested = installed(python("binder")) | installed(python("newest"))
    assert any(pin.startswith(f"{name}=={major}.{int(minor) - 1}.") for pin in tested)


def test_components_follow_drags_and_keys_alone_and_in_a_panel_layout(host, visit):
    user = visit(size=(1366, 1600))
    user.show(host, SOLVE + "tmviz.Explorer(P, Q)", LAYOUT, SURFACE + "tmviz.SurfacePlot(S)")
    expect(user.page.get_by_text(K)).to_be_visible()
    solid = user.see("SurfacePlot")
    before = solid.look()
    solid.root.locator(".area").press("ArrowLeft")
    assert solid.look() != before
    user.see(nth=1)  # all are there, and so the page holds still
    alone, inside = user.see(), user.see(nth=1)
    drags(alone)
    for tab in ("μ", "Iteration"):
        alone.press(tab).settle()
    drags(inside)
    expect(user.page.get_by_text(f"Panel says {inside.K():.6f}")).to_be_visible()
    expect(user.page.locator(".tmviz-still").locator("visible=true")).to_have_count(0)
    keeps_its_keys(alone)
    keeps_its_keys(inside)
    if not isinstance(host, Voila):  # no cell is lost, and the notebook's own keys still reach it
        assert user.page.evaluate("jupyterapp.shell.currentWidget.model.cells.length") == 3
        dirty = "jupyterapp.shell.currentWidget.context.model.dirty"
        user.page.evaluate(f"{dirty} = true")
        user.page.keyboard.press("Control+s")
        user.page.wait_for_function(f"!{dirty}")


def test_the_floors_draw_a_still(python, tmp_path):
    still = tmp_path / "still.png"
    script = f"{SOLVE}tmviz.draw(f).save({str(still)!r})"
    assert K in subprocess.check_output([python("lowest"), "-c", script], text=True)
    assert still.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "words"), [("binder", "4 faces"), ("lowest", "tmviz[surfaces]")])
def test_surfaces_need_their_extra_only_for_files_and_binder_has_it(name, words, python, tmp_path):
    script = f"""{SURFACE}tmviz.draw(g).save("still.png")
try:
    g.export("mapped.ply")
    print(tmviz.read_surface("mapped.ply"))
except tmviz.InputError as error:
    print(error)"""
    assert words in subprocess.check_output([python(name), "-c", script], text=True, cwd=tmp_path)
    assert (tmp_path / "still.png").read_bytes().startswith(b"\x89PNG")


def test_on_a_server_without_widgets_the_still_stays_and_says_what_to_do(bare_lab, visit):
    user = visit()
    user.show(bare_lab, SOLVE + "tmviz.Explorer(P, Q)")
    expect(user.page.locator(".jp-OutputArea img")).to_be_visible()
    expect(user.page.get_by_text("pip install anywidget")).to_be_visible()
    user.excuse("Exception opening new comm|jupyter.widget")


def test_the_app_follows_a_drag(app, visit):
    drags(visit().open(app))


@pytest.mark.parametrize("mode", ["edit", "run"])
def test_a_bare_component_follows_a_drag_in_marimo(mode, python, visit, tmp_path):
    cells = SOLVE + "explorer = tmviz.Explorer(P, Q)", "explorer", "tmviz.Stepper(P, Q)"
    with marimo(tmp_path, mode, *cells, python=python("newest")) as url:
        user = visit(size=(1366, 1600))
        stepper = user.open(url, "Stepper").press("Next")
        expect(stepper.line).to_contain_text("after step 1")
        drags(user.see())
        assert plots(user.see()).size
        if mode == "edit":  # the same Explorer, in a cell that is run again
            old = user.see().root.element_handle()
            user.page.locator(".cm-content").nth(1).press("Control+Enter")
            user.page.wait_for_function("(root) => !root.isConnected", arg=old)
            expect(user.see().press("μ").line).to_contain_text("arg μ")
        user.page.close()
