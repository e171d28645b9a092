"""Pictures of curves: what is shaded, and what the titles say."""

import numpy as np
import pytest
import shapely
from pytest import approx

import tmviz
from tests.curves.samples import DOMAINS, PENTAGON, PILLOW, curves_around, nudged
from tmviz import Curve, draw
from tmviz.core.numerics.arrays import cross, xy
from tmviz.plots.scene import Field, Fill, Lines


def areas(plot):
    """The area of each colour. A hole's detour counts against it."""
    return {
        fill.colour: sum(cross(z, np.roll(z, -1)).sum() / 2 for z in fill.rings)
        for fill in plot.of(Fill)
    }


@pytest.mark.parametrize("name", DOMAINS)
def test_a_cylinders_bands_cover_the_picture_once_and_the_darkest_holds_the_core(name):
    for c in curves_around(DOMAINS[name])[::5]:
        [plot] = draw(c, "cylinder").plots
        corners = np.concatenate([z for fill in plot.of(Fill) for z in fill.rings])
        whole = 3 if name == "L" else shapely.MultiPoint(xy(corners)).convex_hull.area
        assert sum(areas(plot).values()) == approx(whole, rel=5e-3)
        darkest = max(plot.of(Fill), key=lambda fill: fill.colour)
        core = max(plot.of(Lines), key=lambda lines: lines.width).paths[0]
        beside = core[len(core) // 2] + 1e-3 * (0.6 + 0.8j)
        turns = sum(np.angle((np.roll(z, -1) - beside) / (z - beside)).sum() for z in darkest.rings)
        assert turns == approx(2 * np.pi)


def test_two_rectangles_get_their_own_colours():
    L = DOMAINS["L"]
    phi = tmviz.jenkins_strebel([Curve.between(L, 1, 5), Curve.between(L, 3, 5)])
    found = areas(draw(phi).plots[0])
    totals = [
        sum(a for name, a in found.items() if colour in name) for colour in ("blue", "orange")
    ]
    assert totals == approx([2, 1], rel=1e-3)


def test_a_collar_is_the_ring_between_its_edges():
    [plot] = draw(Curve.around(tmviz.Sphere([-0.1, 0.1, 3, -3]), [0, 1]), collars=True).plots
    collar = next(fill for fill in plot.of(Fill) if fill.colour != "land")
    band = shapely.make_valid(shapely.Polygon(xy(collar.rings[0])))
    assert shapely.contains_xy(band, [0, 0.55, 3], 0).tolist() == [False, True, False]


def test_curves_are_grouped_by_their_domains():
    f = tmviz.teichmuller_map(PILLOW, nudged(PILLOW))
    a, b, _ = curves_around(PILLOW)
    titles = [plot.title for plot in draw([a, f.push(a), b]).plots]
    assert len(titles) == 2 and titles[0].startswith("Hyperbolic lengths 3.5255, ")
    assert len(draw([a, b], "cylinder").plots) == 2


def test_the_density_is_coloured_by_its_logarithm():
    [field] = draw(PILLOW, "hyperbolic", curves=curves_around(PILLOW)).plots[0].of(Field)
    rows, columns = field.values.shape
    z = (
        field.box.low
        + (columns // 2 + 0.5 + 0.5j + 1j * (rows // 4)) * field.box.span.real / columns
    )
    exact = np.log10(tmviz.hyperbolic_density(PILLOW, z))
    assert field.values[rows // 4, columns // 2] == approx(exact, abs=0.01)


def test_a_maps_curves_climb_to_K_unless_others_are_given():
    f = tmviz.teichmuller_map(PENTAGON, nudged(PENTAGON))
    assert f"ratio is {f.K:.6f}" in draw(f, "curves").caption
    picture = draw(f, "curves", curves=Curve.between(PENTAGON, 0, 2), metric="hyperbolic")
    assert len(picture.plots) == 2 and "hyperbolic length" in picture.plots[1].title
    with pytest.raises(tmviz.InputError, match="Unknown metric"):
        draw(f, "curves", metric="round")


def test_a_curve_that_is_too_long_still_shows_its_length():
    f = tmviz.pseudo_anosov([1, -2], 3)
    c = Curve.around(f.source, [0, 1])
    for _ in range(8):
        c = f.push(c)
    assert "too long to draw" in draw(c, "cylinder").plots[0].title
