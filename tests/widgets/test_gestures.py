"""No gesture ends in an error, and whatever else is wrong has a button that fixes it."""

import base64
import re
from math import inf, pi

import numpy as np
import pytest

import tmviz
from tests.widgets.page import Page
from tmviz import ConvergenceError, Explorer, HalfPlane, InputError, Polygon, Sphere
from tmviz.examples import pair, rectangle, regular, shape
from tmviz.widgets.messages import plain_message

L = shape("L").vertices
PAIRS = {
    "pentagon": pair("pentagon"),
    "L": pair("L"),
    "unmarked": pair("L to square"),
    "clockwise": (Polygon(L[::-1]), Polygon(regular(6), marked=[5, 4, 3, 2, 1, 0])),
    "half-plane": (HalfPlane([0, 1, 3, 4, inf]), shape("house")),
    "strip": (Polygon([1j, 0, 2, inf], angles=[pi, pi / 2, pi / 2, 0]), rectangle(2)),
    "sphere": pair("sphere"),
}
PYTHON = re.compile(r"[a-z]=|\[::|teichmuller_map|iterate|Unexpected")


def any_gesture(page, rng):
    side = int(rng.integers(2))
    shape = page[f"shape{side}"]
    z = np.array([complex(*p) if p else np.nan for p in shape["points"]])
    i, _ = shape["handles"][rng.integers(len(shape["handles"]))]
    size, kind = np.nanmax(np.abs(z - np.nanmean(z))), rng.integers(6)
    anywhere = np.nanmean(z) + size * 0.6 * (rng.normal(size=3) + 1j * rng.normal(size=3))
    if kind < 2:
        page.drag(side, i, *anywhere[kind:].round(2))
    elif kind == 2 and shape["boundary"]:
        a, b = z[i % shape["vertices"]], z[(i + 1) % shape["vertices"]]
        page.gesture("edge", side, z=a + 0.4 * (b - a) if np.isfinite(a + b) else 7.5)
    else:
        page.gesture(["inside", "delete", "mark"][kind % 3], side, i, anywhere[0])


@pytest.mark.slow
@pytest.mark.parametrize("name", PAIRS)
def test_no_gesture_ends_in_an_error_and_undo_takes_all_back(name):
    explorer, rng = Explorer(*PAIRS[name]), np.random.default_rng(1)
    explorer.views["map"].cells = 2
    page, start = Page(explorer), explorer.state
    for _ in range(10):
        any_gesture(page, rng)
        assert page["line"]["tone"] != "error" and page["fresh"] == "exact", page.words
        assert not PYTHON.search(page.words)
    assert explorer.state != start
    while explorer._history.can_undo:
        explorer.undo()
    assert explorer.state == start


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("name", ["pentagon", "clockwise"])
def test_a_new_points_partner_is_its_image_so_the_map_stays(name, side):
    explorer = Explorer(*PAIRS[name])
    page, f = Page(explorer), explorer.map
    v = (f.source, f.target)[side].vertices
    page.gesture("edge", side, z=(v[0] + v[-1]) / 2).gesture("inside", side, z=0.8 * v.mean())
    g = explorer.map
    assert len(g.source.punctures) == len(v) + 2 and pytest.approx(f.K, rel=1e-9) == g.K
    assert f(g.source.punctures) == pytest.approx(g.target.punctures, abs=1e-7)


def test_a_vertex_that_the_outline_needs_loses_only_its_number():
    explorer = Explorer(L, regular(6))
    Page(explorer).gesture("delete", 1, 0)  # without its corner 0, this L would touch itself
    assert explorer.source == Polygon(L, marked=[1, 2, 3, 4, 5])
    assert explorer.target == Polygon(regular(6).vertices[1:])


def test_a_triangle_is_not_turned_inside_out_or_left_with_two_vertices():
    explorer = Explorer(*pair("triangles"))
    page = Page(explorer).drag(1, 2, 1 - 2j)
    assert explorer.target.vertices[2].imag > 0 and explorer.map.K == 1
    assert "fewest" in page.gesture("delete", 0, 1).words and page["line"]["tone"] == "note"


def test_a_puncture_dragged_straight_at_another_goes_round_it():
    S = shape("three in a row")
    explorer = Explorer(S, S)
    Page(explorer).drag(1, 0, -0.5, 0, 0.5)
    below = tmviz.teichmuller_map(S, Sphere([0.5, 0, 1, inf]), paths=[[-1, -1j, 0.5], [0], [1]])
    assert pytest.approx(below.K, rel=1e-9) == explorer.map.K


def test_a_new_puncture_keeps_the_twist():
    S = shape("three in a row")
    explorer = Explorer(S, S, braid=[1, 1])
    K = explorer.map.K
    Page(explorer).gesture("inside", 0, z=2 + 2j)
    assert len(explorer.target.points) == 5 and K - 1e-9 <= explorer.map.K


def test_a_gesture_at_a_shape_that_has_since_changed_is_dropped():
    explorer = Explorer()
    page, before = Page(explorer), explorer.state
    page.do("drop", {"side": 0, "i": 5, "path": [[1, 1]], "count": 6})
    assert explorer.state == before and page["line"]["tone"] == ""


@pytest.mark.parametrize(
    ("source", "target", "words"),
    [
        (regular(5), regular(7), "has 5 numbered points and the target has 7"),
        (regular(260), regular(260), "The limit is 256"),
        (HalfPlane([0, 1, 2, 3, 5, inf]), rectangle(2), "has 6 numbered points"),
        (regular(5), regular(5).vertices[::-1], "run clockwise"),
        (rectangle(1), Polygon(rectangle(2), landmarks=[1 + 0.5j]), "has 0 landmarks"),
        (rectangle(1), shape("sphere"), "only to a sphere"),
    ],
)
def test_a_mismatch_is_told_without_python_and_its_button_fixes_it(source, target, words):
    page = Page(Explorer(source, target))
    assert words in page.words and not PYTHON.search(page.words) and page["fresh"] == "broken"
    assert page.do(page.buttons[0])["fresh"] == "exact" and page["line"]["tone"] == ""


def test_a_crossing_and_a_failed_solve_have_their_buttons():
    explorer = Explorer(rectangle(1), rectangle(2))
    page = Page(explorer)
    explorer.editors[1].move(2, 1 - 1j)
    assert "target crosses itself" in page.words and page["shape1"]["red"]
    assert page.do(page.buttons[0])["fresh"] == "exact"
    page.do("rows", "0, 0\n400, 0\n400, 1\n0, 1")
    assert page["line"]["tone"] == "error" and page["readout"]["stale"]
    assert page.do(page.buttons[0])["fresh"] == "exact" and explorer.target == rectangle(2)


@pytest.mark.parametrize("way", [1, -1])
def test_a_dense_outline_gets_as_many_handles_as_its_partner(way):
    t = way * np.linspace(0, 2 * pi, 120, endpoint=False)
    z = (1 + 0.25 * np.cos(5 * t)) * np.exp(1j * t)
    text = "\n".join(f"{p.real},{p.imag}" for p in z)
    explorer = Explorer()
    page = Page(explorer).do("upload", ["flower.csv", base64.b64encode(text.encode()).decode()])
    assert len(page["shape1"]["handles"]) == 5 and page["fresh"] == "exact"
    assert np.abs(explorer.target.punctures) == pytest.approx(1.25, abs=0.03)  # the petals' tips
    first = explorer.target.punctures[1]
    page.do("shift")
    assert explorer.target.punctures[0] == first


def test_a_remedy_in_python_is_left_out_and_its_cause_is_not():
    error = InputError("Edge 2 is bad. Give both the same number; marked= chooses. Use x[::-1].")
    assert plain_message(error) == "Edge 2 is bad. Give both the same number."
    error = ConvergenceError("It got 40% of the way. Move a point, or use iterate. So 0.1 ≤ k*.")
    assert plain_message(error) == "It got 40% of the way. Move a point. So 0.1 ≤ k*."
    with pytest.raises(InputError, match=r"5, 6, 7, … and 119 \(115 in all\)"):
        tmviz.teichmuller_map(regular(5), regular(120))


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("side", [1, -1])
def test_a_click_beside_a_slit_marks_that_bank_and_keeps_the_map(side, way):
    P, Q = ([0, x, x + y * 1j, x, 2, 2 + 1j, 1j][::way] for x, y in ((1, 0.5), (1.3, 0.6)))
    explorer = Explorer(P, Q)
    f, click = explorer.map, {"side": 0, "count": 7, "path": [[1, 0.25]]}
    Page(explorer).do("edge", click | {"toward": [1 + side / 50, 0.25]})
    (new,) = set(explorer.target.vertices) - set(Q)
    assert new == pytest.approx(f(1 + side * 1e-9 + 0.25j), abs=1e-6)
    assert pytest.approx(f.K, abs=1e-6) == explorer.map.K
