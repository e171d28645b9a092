"""Rings, tori and octagons under the pointer."""

import pytest
from playwright.sync_api import expect

import tmviz
from tests.browser import hosts


@pytest.fixture(scope="module")
def app(browser, tmp_path_factory):
    with hosts.quiet_app(tmp_path_factory.mktemp("app")) as url:
        yield url


def test_tau_a_radius_and_a_vertex_can_be_dragged(app, visit):
    seen = visit().open(app).press("Examples", "Tori")
    seen.drag(1, 0.5 + 1.2j, 0.3 + 1.1j, 0.8j)
    assert seen.settle().K() == pytest.approx(1.25, abs=0.03)

    seen.press("Examples", "Annuli").drag(1, 1j, 1.5j, 2j)
    assert seen.settle().K() == pytest.approx(1, abs=0.05)

    seen.press("Examples", "Rings")
    expect(seen.panes.first.locator("path.edges")).to_have_count(2)
    seen.click(0, 0.5)
    expect(seen.panes.first.locator("button.handle")).to_have_count(9)

    corner = tmviz.examples.shape("regular octagon").vertices[1]
    seen.press("Examples", "Octagons").drag(0, corner, 0.5 - 0.8j, 0.3 - 0.6j)
    z = seen.settle().points(0)
    assert z[1] == pytest.approx(0.3 - 0.6j, abs=0.03) and z[5] == pytest.approx(-z[1], abs=0.01)
    assert seen.press("Trajectories").misfits() == []


def test_an_exported_explorer_plays_a_torus(visit, tmp_path):
    tmviz.Explorer(tmviz.Torus(1j), tmviz.Torus(2j), tab="geodesic").export(tmp_path / "tori.html")
    seen = visit().open((tmp_path / "tori.html").as_uri())
    before = seen.look()
    seen.press("Play", settle=False).wait_changed(before)
