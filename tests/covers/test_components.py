"""Rings, tori and translation surfaces in the Explorer and the SpacePlot."""

import json

import numpy as np
import pytest

import tmviz
from tests.covers.samples import SQUARE
from tests.widgets.page import Page
from tmviz import Annulus, Explorer, Ring, SpacePlot, Torus

OCTAGON = tmviz.examples.shape("regular octagon")


def page_of(*ends, **options):
    explorer = Explorer(*ends, **options)
    explorer.views["map"].cells = 2
    return explorer, Page(explorer)


def survives_saving(explorer, tmp_path):
    explorer.save(path := tmp_path / "explorer.json")
    loaded = tmviz.load(path)
    assert json.loads(path.read_text(encoding="utf-8"))["version"] == 3
    return loaded.state == explorer.state and pytest.approx(explorer.map.K) == loaded.map.K


def test_a_torus_is_edited_by_its_tau_its_points_and_twists(tmp_path):
    explorer, page = page_of(Torus(1j))
    page.drag(1, 0, 2j)
    assert pytest.approx(2) == explorer.map.K
    page.gesture("inside", 0, z=0.25 + 0.25j).gesture("inside", 0, z=0.5 + 0.75j)
    assert np.allclose(explorer.target.points, [0.25 + 0.5j, 0.5 + 1.5j])
    assert "room for two" in page.gesture("inside", 0, z=0.1 + 0.9j).words
    page.drag(1, 0, 1j, -1j)
    assert 0 < explorer.target.tau.imag <= 1
    page.do("undo").do("undo").gesture("delete", 1, 1)
    explorer.editors[1].twist(1, -2)
    assert explorer.matrix.tolist() == [[1, 1], [1, 2]] and survives_saving(explorer, tmp_path)
    K = explorer.map.K
    assert page.do("swap") and pytest.approx(K) == explorer.map.K
    assert explorer.matrix.tolist() == [[2, -1], [-1, 1]]
    explorer._go_to_torus_axis()
    assert pytest.approx(((3 + 5**0.5) / 2) ** 2) == explorer.map.K and explorer.tab == "geodesic"


def test_an_edit_of_an_octagon_keeps_its_symmetry(tmp_path):
    explorer, page = page_of(OCTAGON)
    page.drag(1, 2, 1.2 - 0.5j)
    assert explorer.target.vertices[6] == pytest.approx(-1.2 + 0.5j) and explorer.map.K > 1.1
    page.gesture("edge", 1, z=explorer.target.vertices[6:8] @ [0.3, 0.7])
    assert [len(X.vertices) for X in (explorer.source, explorer.target)] == [10, 10]
    assert survives_saving(explorer, tmp_path)
    page.gesture("delete", 0, 3)
    assert np.allclose(explorer.source.vertices, OCTAGON.vertices)
    assert "no marked point" in page.gesture("inside", 0, z=0.1).words


def test_a_ring_is_edited_by_its_vertices_and_an_annulus_by_its_radii(tmp_path):
    explorer, page = page_of(Annulus(1, 2, [2]), Ring(SQUARE, [-0.5, 0.5], [1]))
    page.drag(0, 1, -4).drag(0, 2, 3j)
    assert explorer.source == Annulus(1, 4, [4j])
    page.gesture("edge", 1, z=0).drag(1, 5, 0.3j).drag(1, 4, -3)
    assert explorer.target.inner.tolist()[1:] == [0.3j, 0.5, 0.3j]
    assert -1 < explorer.target.inner[0].real < -0.5 and survives_saving(explorer, tmp_path)
    page.gesture("delete", 1, 5)
    assert len(explorer.target.inner) == 2
    ratio = explorer.source.modulus() / explorer.target.modulus()
    assert pytest.approx(max(ratio, 1 / ratio)) == explorer.map.K
    assert page["tabs"][0]["options"] == ["Map", "μ", "Trajectories", "Geodesic", "Iteration"]
    explorer.source = Torus(1j)
    page.do("tab", "Map")
    assert page.words == "A torus maps only to a torus." and len(page.buttons) == 3
    ring, file = explorer.target, page.download()
    page.do(page.buttons[0]).upload(file)
    assert explorer.target == ring


def test_the_space_plot_has_the_half_plane_of_tori():
    plot = SpacePlot(Torus(1j), shapes=False)
    plot.move(4j)
    assert pytest.approx(4) == plot.point.K and plot.point.target.tau == pytest.approx(4j)
    plot.points = [
        plot.point,
        tmviz.teichmuller_map(plot.domain, plot.domain, matrix=[[1, 1], [0, 1]]),
    ]
    assert plot.position == pytest.approx(1 + 1j)
    assert f"{tmviz.teichmuller_map(*plot.points).distance:.4f}" in str(
        [getattr(layer, "words", "") for layer in plot.picture().plots[0].layers]
    )


def test_the_space_plot_has_the_octagons_disk(tmp_path):
    explorer, page = page_of(OCTAGON, tab="space")
    page.drag(2, 0, 0.5).gesture("inside", 2, z=0.3j)
    assert explorer.map.k == pytest.approx(0.3) and survives_saving(explorer, tmp_path)
    page.drag(1, 2, 1.2)
    assert "hollow point" in explorer.picture().caption
    with pytest.raises(tmviz.InputError, match="For a ring"):
        SpacePlot(Annulus(1, 2))
