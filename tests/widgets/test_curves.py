"""The Explorer's Curves tab."""

import copy
import json

import numpy as np
import pytest
from pytest import approx

import tmviz
from tests.curves.samples import DOMAINS, INF, PENTAGON, curves_around, nudged
from tests.widgets.page import Page
from tmviz import Curve, Explorer, InputError, Sphere, extremal_length
from tmviz.core.numerics.arrays import xy
from tmviz.widgets import share

S = Sphere([0, 1, 2 + 0.5j, 1 + 2j, INF])
TURNS = np.linspace(0, 1.15, 60)
# A hand goes on past its start, and crosses its own line.
LOOP = 0.5 + (0.9 + 0.05 * np.sin(9 * TURNS)) * np.exp(2j * np.pi * TURNS)


def opened(*domains, **options):
    explorer = Explorer(*domains, tab="curves", **options)
    return explorer, Page(explorer)


def draw(page, z, side=0):
    return page.do("curve", {"side": side, "path": xy(np.array(z, complex)).tolist()})


def test_a_freehand_loop_shows_both_lengths_and_their_ratio():
    explorer, page = opened(S, nudged(S))
    assert "Draw a loop" in page.words and page["brush"]["whole"]
    draw(page, LOOP)
    [c], f = explorer.curves, explorer.map
    before, after = extremal_length(c), extremal_length(f.push(c))
    assert c == Curve.around(S, [0, 1])
    assert f"{before:.5f}" in page["plot0"]["title"] and f"{after:.5f}" in page["plot1"]["title"]
    assert f"ratio is {after / before:.6f}" in page.words and f"K = {f.K:.6f}" in page.words
    page.do("metric", "Hyperbolic")
    assert f"{tmviz.hyperbolic_length(c):.5f}" in page["plot0"]["title"]


def test_a_loop_on_the_target_is_taken_back_to_the_source():
    explorer, page = opened(S, S, braid=[3, 3, 2, 2])
    draw(page, LOOP, side=1)
    assert explorer.map.push(explorer.curves[0]) == Curve.around(explorer.target, [0, 1])
    assert explorer.curves != [Curve.around(S, [0, 1])]


@pytest.mark.parametrize(
    "ends", [(1.5 + 0.1j, 2.6 + 2.4j), (1.5 - 1j, 2.6 + 2.4j), (1.5 - 1j, 3 + 4j)]
)
def test_an_arc_may_stop_short_of_the_sides_or_run_past_them(ends):
    explorer, page = opened()
    draw(page, [ends[0], 2 + 1j, ends[1]])
    assert explorer.curves == [Curve.between(PENTAGON, 0, 2)]


def test_a_stroke_that_is_no_curve_says_why_and_keeps_the_last():
    explorer, page = opened(S, curves=Curve.around(S, [1, 2]))
    assert "shrunk to puncture 0" in draw(page, (LOOP - 0.5) / 3).words
    eight = 0.5 + np.cos(2 * np.pi * TURNS) + 0.4j * np.sin(4 * np.pi * TURNS)
    assert "crosses itself" in draw(page, eight).words
    assert explorer.curves == [Curve.around(S, [1, 2])]


def test_punctures_are_picked_and_other_curves_can_be_kept():
    explorer, page = opened(S)
    assert "Draw a loop" in page.do("pick 0", True).words
    page.do("pick 1", True).do("keep", True).do("pick 2", True)
    assert explorer.curves == [Curve.around(S, [0, 1]), Curve.around(S, [0, 1, 2])]
    page.do("pick 0", False)
    assert explorer.curves == [Curve.around(S, [0, 1, 2]), Curve.around(S, [1, 2])]
    assert page.do("clear curves").control("twist")["off"] and explorer.curves == []


@pytest.mark.parametrize("chosen", [[0, 1], [0, 2], [1, 4]])
def test_the_twist_button_makes_the_dehn_twist(chosen):
    c, other = Curve.around(S, chosen), Curve.around(S, [1, 2])
    explorer, page = opened(S, curves=c)
    page.do("twist").do("twist")
    assert explorer.map.push(other) == tmviz.dehn_twist(c, 2).push(other)
    page.do("twist back").do("twist back")
    assert explorer.map.distance == approx(0, abs=1e-9)


def test_the_climb_ends_at_K_and_stops_at_an_edit():
    explorer, page = opened(DOMAINS["L"], nudged(DOMAINS["L"]))
    page.do("climb").do("hello")
    last = page.control("step")["max"]
    ratios = [float(page.do("step", k).words.split()[3][:-1]) for k in range(1, last + 1)]
    assert ratios == sorted(ratios) and ratios[-1] == approx(explorer.map.K, abs=1e-6) and last > 1
    assert page["plot2"]
    curves = explorer.curves
    page.drag(1, 0, -0.3)
    assert page["plot2"] is None and explorer.curves == curves
    assert "conformal" in opened(S)[1].do("climb").words


def test_curves_move_along_with_the_source_and_come_back_with_undo():
    c = Curve.around(S, [1, 2])
    explorer, page = opened(S, curves=c)
    page.drag(0, 0, 1 - 0.5j, 1.4 + 0.1j, 1 + 0.6j, 0)  # once around puncture 1
    assert explorer.curves != [c] == [explorer.map.push(explorer.curves[0])]
    page.do("undo").gesture("inside", 0, z=-1 - 1j)
    assert explorer.curves == [Curve.around(explorer.source, [1, 2])]
    page.gesture("delete", 0, 1)
    assert explorer.curves == []
    assert page.do("undo").do("undo") and explorer.curves == [c]
    assert page.do("examples", "Pentagons") and explorer.curves == []
    assert page.do("pick 1", True).do("pick 2", True).do("undo") and explorer.curves == [c]


def test_a_source_that_has_no_map_loses_no_curve():
    square = [0, 1, 1 + 1j, 1j]
    explorer, page = opened(square, curves=(c := Curve.between(square, 0, 2)))
    assert page.type(0, 1, x=5000).type(0, 2, x=5000)["line"]["tone"] == "error"
    assert explorer.state["source"] and page.do("undo").do("undo") and explorer.curves == [c]


def test_a_swap_makes_the_images_the_curves():
    explorer, page = opened(S, S, braid=[2], curves=(c := Curve.around(S, [0, 1])))
    image = explorer.map.push(c)
    assert page.do("swap") and explorer.curves == [image]
    assert explorer.map.push(image) == c


@pytest.mark.parametrize("name", DOMAINS)
def test_curves_are_saved_and_shared(name, tmp_path):
    P, file = DOMAINS[name], tmp_path / "curves.json"
    explorer = Explorer(P, nudged(P), curves=curves_around(P)[-1], tab="map")
    explorer.save(file)
    assert json.loads(file.read_text())["version"] == 3
    linked = Explorer()
    linked.state = share.unpack(share.pack(explorer.state))
    assert tmviz.load(file).curves == linked.curves == explorer.curves != []
    explorer.curves = []
    explorer.save(file)
    assert json.loads(file.read_text())["version"] == 1 and "curves" not in file.read_text()


@pytest.mark.parametrize(
    "change",
    [
        {"parts": []},
        {"parts": [[[0, -1], [0, 1]]]},
        {"parts": [[[0, -2], [0, 2], [0, 0], [0, 0]]]},  # two parallel curves
        {"parts": [[[0, -1], [1, 0], [0, 1], [0, 0]]]},  # one that is not symmetric
        {"parts": [[[0, -(10**12)], [1, 0], [0, 10**12], [0, 0]]]},
        {"parts": "loop"},
        {"weight": -1},
    ],
)
def test_a_damaged_curve_changes_nothing(change):
    explorer = Explorer(curves=Curve.between(PENTAGON, 0, 2))
    damaged = copy.deepcopy(state := explorer.state)
    damaged["curves"]["list"][0] |= change
    with pytest.raises(InputError, match="no Explorer's state"):
        explorer.state = damaged
    assert explorer.state == state


def test_assigned_curves_must_fit():
    explorer = Explorer(S)
    with pytest.raises(InputError, match="another domain"):
        explorer.curves = Curve.between(PENTAGON, 0, 2)
    with pytest.raises(InputError, match="disjoint"):
        explorer.curves = [Curve.around(S, [0, 1]), Curve.around(S, [1, 2])]
