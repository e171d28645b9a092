"""Teichmüller space under the pointer: in the app, and in an exported page."""

import math

import pytest
from playwright.sync_api import expect

import tmviz
from tests.browser import hosts


@pytest.fixture(scope="module")
def app(browser, tmp_path_factory):
    with hosts.quiet_app(tmp_path_factory.mktemp("app")) as url:
        yield url


def test_the_shape_follows_the_point_and_the_point_follows_the_shape(app, visit):
    seen = visit().open(app).press("Examples", "No twist", "Space")
    before = seen.look()
    seen.drag(0, 1j, 2j, release=False)
    seen.wait_changed(before)
    seen.mouse.up()
    assert seen.settle().K() == pytest.approx(2, abs=0.02)

    seen.press("Undo").drag(1, -1, -0.5j, 0.5, 0.5j, -1)
    assert seen.settle().points(2)[0] == pytest.approx(2 + 1j, abs=0.05)

    seen.double_click(0, 0.5j)
    expect(seen.button("point B")).to_be_visible()
    seen.settle().press("point A")
    expect(seen.panes.last).to_contain_text("A: τ")
    seen.settle().press("Delete")
    expect(seen.button("point B")).to_have_count(0)
    assert seen.settle().K() == pytest.approx(2, abs=0.05) and seen.misfits() == []

    seen.button("point A").focus()  # a point that is selected must not outlive its tab
    seen.root.get_by_role("button", name="Map", exact=True).dispatch_event("click")
    expect(seen.button("point A")).to_have_count(0)


def test_the_point_of_an_exported_page_can_be_moved(visit, tmp_path):
    tmviz.SpacePlot([0, 1, 1 + 1j, 1j]).export(tmp_path / "line.html")
    seen = visit().open((tmp_path / "line.html").as_uri(), "SpacePlot")
    before = seen.look()
    seen.drag(0, 0, 0.5 + 0.1j)
    seen.wait_changed(before)
    (z,) = seen.settle().points(2)
    assert z == pytest.approx(0.5, abs=0.02)
    expect(seen.panes.last).to_contain_text(f"K = {math.exp(2 * z.real):.4f}")
