"""The SpacePlot and the Explorer's Space tab, through a page with no browser."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tmviz
from tests.curves.samples import OCTAHEDRON, PENTAGON, PILLOW, SQUARE
from tests.geometry.samples import distance
from tests.widgets.page import Page
from tmviz import Explorer, InputError, SpacePlot, teichmuller_map
from tmviz.examples import regular
from tmviz.plots import Lines, Text

SPACE = 2  # the side of the page's gestures


class SpacePage(Page):
    def do(self, name, value=None):
        """A move is found first, and only then drawn."""
        super().do(name, value)
        return super().do("nothing")

    @property
    def positions(self):
        return [complex(*z) for z in self["shape2"]["points"]]


def opened(*arguments, **options):
    plot = SpacePlot(*arguments, shapes=False, **options)
    return plot, SpacePage(plot)


def lengths(component):
    texts = component.picture().plots[0].of(Text)
    return sorted(float(text.words[0]) for text in texts if text.colour == "red")


@pytest.mark.parametrize(
    ("domain", "title"),
    [
        (None, "The space of pentagons"),
        (tmviz.Polygon([0, 2, 2j], landmarks=[0.5 + 0.5j]), "triangles with a landmark"),
        (PILLOW, "The space of four punctures"),
        (OCTAHEDRON, "A Teichmüller disk"),
        (regular(6), "A surface of rays"),
        (tmviz.Disk([1], landmarks=[0, 0.5j]), "The whole space, by its rays"),
        (SQUARE, "a line"),
        ([0, 1, 1j], "a point"),
    ],
)
def test_it_says_which_surface_it_shows(domain, title):
    picture = SpacePlot(domain).picture()
    assert title in picture.plots[0].title and picture.plots[1].title.endswith("K = 1.0000")


def test_the_shape_follows_a_drag_and_keeps_its_angles():
    plot, page = opened(PENTAGON)
    before = page["shape1"]["points"]
    assert page.gesture("drag", SPACE, 0, 0.1j)["shape1"]["points"] != before
    assert page["fresh"] == "rough"
    page.gesture("drop", SPACE, 0, -0.3 + 0.2j)
    assert page["fresh"] == "exact" and page.positions == [-0.3 + 0.2j]
    assert_allclose(plot.point.target.angles, PENTAGON.angles)
    assert_allclose(SpacePlot(plot.point.target.vertices).position, -0.3 + 0.2j)
    assert page.do("undo")["shape1"]["points"] == before and page.control("undo")["off"]


def test_escape_takes_a_drag_back_and_a_coordinate_can_be_typed():
    plot, page = opened(PILLOW)
    page.gesture("drag", SPACE, 0, 2j).gesture("cancel", SPACE, 0, 2j)
    assert plot.point.K == 1 and page.positions == [pytest.approx(1j)]
    page.type(SPACE, 0, y=3)
    assert pytest.approx(3) == plot.point.K


def test_the_point_follows_a_puncture_into_another_tile():
    plot, page = opened(PILLOW)
    page.drag(1, 0, -0.5j, 0.5, 0.5j, -1)
    assert_allclose([plot.position, *page.positions], 2 + 1j)
    page.drag(SPACE, 0, 3.2 + 1j).drag(1, 2, complex(*page["shape1"]["points"][2]) + 1e-6)
    assert abs(plot.position - (3.2 + 1j)) < 1e-4  # the paths have kept the twists


def test_a_point_stops_short_of_shapes_that_floats_cannot_hold():
    plot, page = opened(PILLOW)
    page.gesture("drag", SPACE, 0, 2j).gesture("drag", SPACE, 0, 40j)
    assert "too close" in page.words
    page.gesture("drop", SPACE, 0, 40j)
    assert "too close" in page.words and page.positions == [2j] and plot.position == 2j
    assert "too close" not in page.drag(SPACE, 0, 3j).words


def test_points_are_added_chosen_and_deleted_and_undo_brings_them_back():
    plot, page = opened(PILLOW)
    page.gesture("inside", SPACE, 0, 2j).gesture("inside", SPACE, 0, 4j)
    assert lengths(plot) == [0.3466, 0.3466, 0.6931] and page["plot1"]["title"].startswith("C")
    assert page.gesture("choose", SPACE, 1)["plot1"]["title"].startswith("B: τ = 0.000 + 2.000i")
    page.drag(SPACE, 0, 0.5j).gesture("delete", SPACE, 1)
    assert_allclose(page.positions, [0.5j, 4j])
    assert_allclose(page.do("undo").do("undo").positions, [1j, 2j, 4j], atol=1e-12)
    for _ in range(4):
        page.do("add point")
    assert len(set(page.positions)) == 6 and "room for 6" in page.words


def test_the_last_point_stays():
    _, page = opened(SQUARE)
    assert "must stay" in page.gesture("delete", SPACE, 0).words and len(page.positions) == 1


def test_points_may_be_any_maps_or_domains():
    once = teichmuller_map(PILLOW, PILLOW, braid=[1])
    plot = SpacePlot(once, [PILLOW, once @ once])
    assert_allclose([f.K for f in plot.points], [once.K, 1, 3 + 8**0.5])
    plot.point = tmviz.Sphere([-1, 0.5, 1, np.inf])
    assert len(plot.points) == 3 and plot.position.real == pytest.approx(0)


def test_a_disk_is_shown_in_its_own_coordinate_and_other_points_are_hollow():
    disk = tmviz.teichmuller_disk(tmviz.basis(OCTAHEDRON)[1])
    off = tmviz.geodesic(tmviz.basis(OCTAHEDRON)[0], 0.3)
    plot, page = opened(disk, [off, disk(0.2 - 0.3j)])
    assert_allclose(plot.position, 0.2 - 0.3j)
    assert page["shape2"]["roles"] == ["paper", "orange"] and "hollow" in page.words
    assert lengths(plot) == [round(distance(*plot.points), 4)]


def test_circles_and_the_ball_are_drawn_and_the_controls_set_the_parameters():
    plot, page = opened(PILLOW, circles=0.5)
    page.do("ball", True).do("about", "About the point").drag(SPACE, 0, 2j)
    assert (plot.circles, plot.ball, plot.about) == ([0.5], True, "point")
    drawn = {lines.label: lines.paths for lines in plot.picture().plots[0].of(Lines)}
    assert_allclose([drawn["radius 0.5"][0].imag.max(), 2 * np.e], 2 * np.e, rtol=1e-3)
    assert any(label.startswith("unit ball") for label in drawn)
    plot.circles = []
    assert page.do("nothing").control("circles")["value"] == "No circles"


def test_it_follows_and_is_followed():
    editor = tmviz.PolygonEditor(PENTAGON)
    plot = SpacePlot(editor.param.domain, shapes=False)
    pattern = tmviz.MapPlot(plot.param.result, cells=2)
    editor.insert(1.5)
    assert plot.picture().plots[0].title == "A surface of rays" and plot.domain is editor.domain
    plot.move(0.5)
    assert pattern.picture().plots[1].title == f"Target: K = {np.e:.4f}"


def test_bad_input_is_refused_and_changes_nothing():
    plot = SpacePlot(PILLOW)
    refused = {
        "radii above 0": lambda: setattr(plot, "circles", [-1]),
        "beyond the picture": lambda: plot.move(-1j),
        "complex number": lambda: plot.move("i"),
        "must be the map's source": lambda: setattr(plot, "point", teichmuller_map(SQUARE, SQUARE)),
        "room for 6": lambda: setattr(plot, "points", [PILLOW] * 7),
        "distinct vertices": lambda: setattr(plot, "domain", [0, 1]),
    }
    for words, call in refused.items():
        with pytest.raises(InputError, match=words):
            call()
    assert (plot.domain, plot.circles, len(plot.points)) == (PILLOW, [], 1)


@pytest.mark.parametrize("pair", ["pentagon", "sphere"])
def test_the_explorer_saves_its_points_and_their_twists(pair, tmp_path):
    explorer = Explorer(*tmviz.examples.pair(pair), tab="space")
    page = SpacePage(explorer).do("small", False)
    page.gesture("inside", SPACE, 0, -0.4 + 0.5j)
    assert explorer.target is explorer.map.target and len(page.positions) == 2
    explorer.save(tmp_path / "saved.json")
    assert json.loads((tmp_path / "saved.json").read_text())["version"] == 3
    loaded = tmviz.load(tmp_path / "saved.json")
    assert distance(loaded.map, explorer.map) < 1e-9 and lengths(loaded) == lengths(explorer)
    assert page.do("tab", "Map")["shape2"] is None and "space" in explorer.state
    assert "space" not in Explorer().state


def test_points_of_an_earlier_source_come_back_with_it():
    explorer = Explorer(SQUARE, tab="space")
    page = SpacePage(explorer).gesture("inside", SPACE, 0, 0.3)
    assert len(page.do("swap").positions) == 1 and len(page.do("undo").positions) == 2
