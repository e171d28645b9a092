"""Exported pages, opened as files. There is no kernel, and any request would be a fault."""

import base64
import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import tmviz
from tests import meshes
from tmviz.plots.scene import Photo
from tmviz.widgets import geodesic

P, Q = tmviz.examples.pair("hexagon")


def opened(component, visit, folder):
    component.export(folder / "page.html")
    user = visit(offline=True)
    return user.open((folder / "page.html").as_uri(), type(component).__name__)


def test_an_explorer_probes_plays_and_steps(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(geodesic, "FRAMES", 6)
    explorer = tmviz.Explorer(P, Q)
    f, seen = explorer.map, opened(explorer, visit, tmp_path)
    assert seen.K() == round(f.K, 6) and seen.misfits() == []
    for pane, point in ((0, 0.3 + 0.2j), (-1, f(0.3 + 0.2j))):
        seen.mouse.move(0, 0)
        seen.point_at(pane, point)
        expect(seen.line).to_contain_text(f"ratio {f.K:.4f}")
        words = re.search(r"≈ (.*?)i,", seen.line.inner_text())[1]
        w = complex(words.replace(" ", "").replace("−", "-") + "j")
        assert w == pytest.approx(f(0.3 + 0.2j), abs=0.03)
        expect(seen.root.locator(".probe .circle")).to_have_count(2)

    before = seen.press("Geodesic").look()
    seen.point_at(0, 0.3 + 0.2j)
    expect(seen.root.locator(".probe .circle")).to_have_count(0)
    seen.press("Play", settle=False)
    expect(seen.root).to_contain_text(f"t = 1.00, K = {f.K:.4f}")
    assert seen.settle().look() != before
    seen.root.get_by_role("slider").press("Home")
    expect(seen.root).to_contain_text("t = 0.00, K = 1.0000")

    before = seen.press("Iteration").look(0)
    assert seen.press("Next").look(0) != before == seen.press("Back").look(0)
    expect(seen.press("ν").line).to_contain_text("INEXT")
    seen.press("First").press("Play", settle=False)
    expect(seen.line).to_contain_text("the run ends")
    expect(seen.button("Next")).to_be_disabled()


def test_a_stepper_goes_by_stages_and_its_own_state_is_untouched(visit, tmp_path):
    stepper = tmviz.Stepper(P, Q, mesh_size=0.35, tol=0.05, by_stage=True, theme="dark")
    seen = opened(stepper, visit, tmp_path)
    assert (stepper.index, stepper.stage) == (0, "mu")
    for words in ("INEXT", "BELTRAMI", "VECTFIELD", "Composing", "after step 1"):
        expect(seen.press("Next").line).to_contain_text(words)


def test_a_title_stays_text(visit, tmp_path):
    title = "</script><img src=x onerror=alert(1)><!--"
    seen = opened(tmviz.PolygonEditor(P, title=title), visit, tmp_path)
    expect(seen.root.locator("figcaption span")).to_have_text(title)


def painted_in(seen, pane):
    """The canvas's colours on a 24 x 24 grid over what is painted, bottom row first."""
    url = seen.panes.nth(pane).locator("canvas").evaluate("(canvas) => canvas.toDataURL()")
    return sampled(np.array(Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))))[::-1])


def sampled(rgba):
    i, j = (np.linspace(x.min(), x.max(), 26)[1:-1].astype(int) for x in rgba[..., 3].nonzero())
    return (rgba[..., :3] * (rgba[..., 3:] > 0))[np.ix_(i, j)].astype(int)


def test_surfaces_turn_together_and_look_as_in_the_still(visit, tmp_path):
    S, T = (tmviz.Surface(*meshes.hill(12, top), (), [70, 99]) for top in (0.5 + 0.5j, 0.3 + 0.6j))
    plot = tmviz.SurfacePlot(S, T, cells=4)
    seen = opened(plot, visit, tmp_path)
    assert seen.misfits() == []
    before = [seen.look(0), seen.look(1)]
    seen.panes.first.locator(".area").hover()
    seen.mouse.down()
    seen.mouse.move(400, 150, steps=3)
    seen.mouse.up()
    seen.panes.last.locator(".area").press("ArrowRight")
    assert seen.look(0) != before[0] and seen.look(1) != before[1]

    plot.turn, plot.tilt = seen.root.evaluate("(root) => root.getRootNode().host.page.angles")
    assert plot.turn > 40 and plot.tilt > 30
    for pane, still in enumerate(plot.picture().plots):
        misses = abs(painted_in(seen, pane) - sampled(still.of(Photo)[0].rgba)).max(axis=2)
        assert (misses < 12).mean() > 0.9  # the rest are on an edge, a line or a mark

    before = seen.look(0)
    assert seen.press("Trajectories").look(0) != before == seen.press("Checkerboard").look(0)
    seen.panes.first.locator(".area").hover()
    seen.mouse.wheel(0, -300)
    seen.wait_changed(before, 0)
    assert seen.press("Reset zoom").look(0) == before
