import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
import shapely

import tmviz
from tmviz import HalfPlane, InputError, Polygon, Sphere

from ..reference import SQUARE, L

PI, INF = math.pi, math.inf


def test_a_polygon_reads_the_same_from_each_kind_of_input():
    pairs = [(z.real, z.imag) for z in np.array(L)]
    assert (
        Polygon(L) == Polygon(pairs) == Polygon(np.array(pairs)) == Polygon(shapely.Polygon(pairs))
    )
    assert Polygon(L) == Polygon([*L, L[0]]) != Polygon(L, marked=[0, 1, 2, 4])
    assert len({Polygon(L), pickle.loads(pickle.dumps(Polygon(L)))}) == 1


def test_angles_are_interior_in_either_orientation():
    expected = np.array([1, 1, 1, 3, 1, 1]) * PI / 2
    assert Polygon(L).angles == pytest.approx(expected)
    assert Polygon(L[::-1]).angles == pytest.approx(expected[::-1])
    assert Polygon(L[::-1]).clockwise and not Polygon(L).clockwise


def test_a_repeated_vertex_is_dropped_and_the_marks_follow():
    with pytest.warns(UserWarning, match="vertex 2"):
        P = Polygon([0, 1, 1, 1 + 1j, 1j], marked=[0, 2, 4])
    assert P.punctures.tolist() == [0, 1, 1j]
    assert Polygon([0, 1, 1 + 1j, 1j, 0], marked=[1, 2, 4]).punctures.tolist() == [1, 1 + 1j, 0]


def test_contains_includes_the_boundary():
    assert Polygon(L).contains([0.5 + 0.5j, 1.5 + 1j, 0, 1.5 + 1.5j, math.nan]).tolist() == [
        1,
        1,
        1,
        0,
        0,
    ]
    strip = Polygon([0, 1, INF], angles=[PI / 2, PI / 2, 0])
    assert strip.contains([0.5 + 1e5j, 1.1 + 5j, INF]).tolist() == [1, 0, 1]


def test_domains_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        Polygon(L).vertices[0] = 1
    with pytest.raises(AttributeError):
        Polygon(L).vertices = L


@pytest.mark.parametrize(
    ("build", "words", "vertices"),
    [
        (lambda: Polygon([0, 1, 1j, 1 + 1j]), "edge 1 .* meets edge 3", (0, 1, 2, 3)),
        (lambda: Polygon([0, 4, 4 + 2j, 2, 2j]), "touches", (0, 1, 2, 3)),
        (lambda: Polygon([0, 2, 1, 1j]), "touches", (0, 1, 2)),
        (lambda: Polygon([0, 1, math.nan, 1j]), "NaN at vertex 2", (2,)),
        (lambda: Polygon([(0, 0), (1, 0), (INF, math.nan)]), "NaN at vertex 2", (2,)),
        (lambda: Polygon([0, 1, "corner"]), "vertex 2", (2,)),
        (lambda: Polygon([0, 1, 2]), "no area", (0, 1, 2)),
        (lambda: Polygon([0, 1]), "at least 3", ()),
        (lambda: Polygon([]), "at least 3", ()),
        (lambda: Polygon("shape.csv"), "read_polygon", ()),
        (lambda: Polygon(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)), "holes", ()),
        (lambda: Polygon(np.exp(1j * np.arange(2001) / 320)), "limit is 2000", ()),
        (lambda: Polygon([0, 1, INF]), "angles=", (2,)),
        (lambda: Polygon([0, 1, INF], angles=[90, 90, 0]), "radians", (0, 1)),
        (lambda: Polygon([0, 1, INF], angles=[1, 1, 0]), "must sum", ()),
        (lambda: Polygon([0, 1, 1j], angles=[PI / 3] * 3), "do not match", (0, 2)),
        (lambda: Polygon(L, marked=[0, 2, 1, 3]), "in order", (1, 3)),
        (lambda: Polygon(L, marked=[0, 1, 1, 3]), "marked twice", (1,)),
        (lambda: Polygon(L, marked=[0, 1, 6]), "no vertex 6", ()),
        (lambda: Polygon(L, landmarks=[1.5 + 1.5j]), "Landmark 0", ()),
        (lambda: Polygon(L, landmarks=[0.5 + 0.5j, 1]), "Landmark 1", ()),
        (lambda: HalfPlane([0, 1j, 2]), "Point 1 is not real", (1,)),
        (lambda: Sphere([0, 1, 2j, 1, INF]), "1 and 3 collide", (1, 3)),
        (lambda: Sphere([0, INF, 1, -INF]), "1 and 3 collide", (1, 3)),
    ],
)
def test_a_bad_domain_names_the_cause(build, words, vertices):
    with pytest.raises(InputError, match=words) as caught:
        build()
    assert caught.value.vertices == vertices


S = Sphere([0, 1, 2, INF])


@pytest.mark.parametrize("solve", [tmviz.iterate, tmviz.teichmuller_map])
@pytest.mark.parametrize(
    ("source", "target", "options", "words"),
    [
        (L, SQUARE, {}, "6 marked points .* has 4, .* no partner for 4 and 5.* marked="),
        (L, L[::-1], {}, "counterclockwise around the source .* Reverse"),
        (Polygon(L, landmarks=[0.5 + 0.5j]), L, {}, "1 landmarks"),
        (S, SQUARE, {}, "only to a sphere"),
        (S, Sphere([0, 2, 1, INF]), {}, "Punctures 1 and 2 collide"),
        (S, S, {"paths": [[0], [1]]}, "3 polylines"),
        (S, S, {"paths": [[0], [1, 1j], [2]]}, "path of puncture 1"),
        (S, S, {"paths": [[0], [1, 3, 1], [2]]}, "Punctures 1 and 2 collide"),
        (S, S, {"braid": [3]}, "from 1 to 2"),
        (S, S, {"braid": [1] * 1000}, "limit is 128"),
        (S, S, {"braid": [1], "paths": [[0], [1], [2]]}, "only one"),
        (L, L, {"braid": [1]}, "for spheres"),
        (*[np.exp(1j * np.arange(257) / 41)] * 2, {}, "limit is 256"),
    ],
)
def test_a_bad_problem_is_refused_at_once(solve, source, target, options, words):
    with pytest.raises(InputError, match=words):
        solve(source, target, **options)


def test_importing_loads_no_heavy_library():
    code = "import sys, tmviz; print({'panel', 'bokeh', 'cvxpy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
