"""What is drawn on rings and glued polygons is the image under the map."""

import numpy as np
import pytest
import shapely

import tmviz
from tests.covers.samples import SQUARE, inside
from tmviz import Annulus, Ring, Torus, draw, teichmuller_map
from tmviz.plots import Dots, Fill, Lines

OCTAGON, TABLE = map(tmviz.examples.shape, tmviz.examples.TRANSLATION_SURFACES)
MAPS = {
    "rings": teichmuller_map(Ring(SQUARE, [-0.5, 0.5], [0.5j]), Annulus(1, 3, [2])),
    "anosov": teichmuller_map(Torus(1j), Torus(1j), matrix=[[2, 1], [1, 1]]),
    "octagons": teichmuller_map(OCTAGON, TABLE),
}


def on_tiles(plot, z):
    (layer,) = (a for a in plot.of(Fill) if a.colour == "tile")
    tiles = shapely.make_valid([shapely.Polygon(np.c_[r.real, r.imag]) for r in layer.rings])
    return shapely.intersects_xy(shapely.union_all(tiles), z.real, z.imag)


@pytest.mark.parametrize("name", MAPS)
def test_a_point_and_its_image_have_one_colour(name):
    f = MAPS[name]
    (source, target), z = draw(f, cells=5).plots, inside(f.source, 300)
    before, after = on_tiles(source, z), on_tiles(target, f(z))
    assert 0.35 < before.mean() < 0.65 and (before == after).mean() > 0.97


@pytest.mark.parametrize("name", MAPS)
def test_drawn_leaves_run_along_the_stretch(name):
    f = MAPS[name]
    source, _ = draw(f, "trajectories", foliation="horizontal", leaves=4).plots
    (leaves,) = (a.paths for a in source.of(Lines) if a.label == "horizontal")
    steps = np.concatenate([np.diff(z) for z in leaves])
    middles = np.concatenate([z[1:] + z[:-1] for z in leaves]) / 2
    turn = np.abs(np.angle(f.phi(middles) * steps**2))
    assert np.average(np.nan_to_num(turn), weights=np.abs(steps)) < 0.03
    zeros = [a.z for a in source.of(Dots) if a.label == "zero"]
    assert sum(map(len, zeros)) == len(f.phi.zeros)


def test_an_overlay_is_cut_where_its_image_crosses_a_side():
    _, target = draw(MAPS["anosov"], overlays=[[0.1 + 0.3j, 0.9 + 0.3j]]).plots
    (pieces,) = (a.paths for a in target.of(Lines) if a.colour == "red")
    assert len(pieces) == 4
    assert sum(np.abs(np.diff(z)).sum() for z in pieces) == pytest.approx(0.8 * 5**0.5)


def test_the_flow_says_how_it_ends():
    assert draw(Torus(1j), "flow", direction=3 + 4j).plots[0].title.endswith("length 5")
    assert "cone point" in draw(OCTAGON, "flow", start=0, direction=OCTAGON.vertices[0]).caption
    assert "not closed" in draw(TABLE, "flow", direction=1 + 1j * np.pi).caption


@pytest.mark.parametrize("name", MAPS)
def test_mu_a_photo_and_the_morph_are_drawn(name):
    f = MAPS[name]
    assert draw(f, "morph", t=0.5, cells=3).plots[0].title == f"t = 0.50, K = {f.K**0.5:.4f}"
    assert draw(f, "mu").plots[0].title == f"|μ| = {f.k:.4f} everywhere"
    target = draw(f, "image", image=np.full((4, 4, 3), 200, np.uint8)).plots[1]
    (photo,) = (layer.rgba for layer in target.layers if hasattr(layer, "rgba"))
    assert (photo[photo[..., 3] == 255, :3] == 200).all() and (photo[..., 3] > 0).mean() > 0.3


def test_a_morph_shows_the_sphere_where_there_is_no_polygon(monkeypatch):
    def refuse(*_):
        raise tmviz.InputError("It crosses itself.")

    monkeypatch.setattr(tmviz.TranslationSurface, "with_polygon", refuse)
    f = teichmuller_map(OCTAGON, TABLE)
    with pytest.raises(tmviz.ConvergenceError, match="no polygon"):
        f.geodesic(0.5)
    assert "its sphere is shown" in draw(f, "morph", cells=2).caption
