"""From a file to K, for the shapes that conformal mapping tools often fail on."""

import io

import numpy as np
import pytest
from scipy.special import ellipk, ellipkm1

from tmviz import InputError, read_polygon, teichmuller_map
from tmviz.cli import main

A = np.array([0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j])
B = np.array([0, 2, 3 + 1j, 2 + 3j, 2j])


def rows(z):
    return "".join(f"{p.real!r},{p.imag!r}\n" for p in np.asarray(z, complex).tolist())


def solve(P, Q, marked=None):
    return teichmuller_map(*(read_polygon(io.StringIO(rows(z)), marked) for z in (P, Q)))


@pytest.mark.parametrize(
    ("scale", "shift"), [(1, 5e6 + 5e6j), (100, -5e5 + 5.4e6j), (1e-9, 0), (1e9, 0), (1e-9, 1e-7)]
)
def test_place_and_size_do_not_matter(scale, shift):
    f, g, z = solve(A, B), solve(scale * A + shift, scale * B - shift), 1.25 + 1j
    assert g.distance == pytest.approx(f.distance, abs=1e-10)
    assert (g(scale * z + shift) + shift) / scale == pytest.approx(f(z), abs=1e-8)


def test_clockwise_polygons_keep_their_numbering():
    f, g = solve(A, B), solve(A[::-1], B[::-1])
    assert g.source.vertices.tolist() == A[::-1].tolist()
    assert g.distance == pytest.approx(f.distance, abs=1e-10)
    assert g(1 + 1j) == pytest.approx(f(1 + 1j), abs=1e-9)


def wedge(degrees):
    """A sector with this angle at 0, closed by chords."""
    return np.append(0, np.exp(1j * np.radians(np.linspace(0, degrees, 3 + int(degrees // 60)))))


@pytest.mark.parametrize("degrees", [1, 359])
def test_extreme_angles(degrees):
    """A quadrilateral with a mirror through two of its corners is conformally a square."""
    P = wedge(degrees)
    P = P if len(P) % 2 == 0 else np.insert(P, len(P) // 2 + 1, P[len(P) // 2 :][:2].mean())
    kite = read_polygon(io.StringIO(rows(P)), [0, 1, len(P) // 2, len(P) - 1])
    assert np.degrees(kite.angles[0]) == pytest.approx(degrees)
    f = teichmuller_map(kite, [0, 3, 3 + 1j, 1j])
    assert f.distance == pytest.approx(np.log(3) / 2, abs=1e-10)
    Q = P.real + 1.5j * P.imag
    there, back = solve(P, Q), solve(Q, P)
    assert there.distance == pytest.approx(back.distance, abs=1e-9) and 1 - 1e-9 < there.K <= 1.5


@pytest.mark.parametrize(
    "top",
    [
        [1 + 0.999999j, 0.999999 + 0.999999j, 0.999999 + 1j, 1j],
        [1 + 1j, 0.5 + 1j, 0.5 + 1.000001j, 1.000001j],
    ],
)
def test_a_tiny_edge(top):
    """The stretch is extremal between polygons whose sides are parallel to the axes."""
    P = np.array([0, 1, *top])
    f = solve(P, 2 * P.real + 1j * P.imag)
    assert f.distance == pytest.approx(np.log(2) / 2, abs=1e-9)
    assert f(0.3 + 0.4j) == pytest.approx(0.6 + 0.4j, abs=1e-7)


def test_a_tiny_edge_against_an_ordinary_one():
    P, Q = [0, 1, 0.500001 + 1j, 0.5 + 1j], [0, 1, 1 + 1j, 1j]
    f = solve(P, Q)
    x = f.source.conformal_map().prevertices[1].real  # the others are 0, 1 and infinity
    np.testing.assert_allclose(f.K, ellipkm1(x) / ellipk(x), rtol=1e-9)
    assert f.distance == pytest.approx(solve(Q, P).distance, abs=1e-9)


def test_many_vertices_need_marks():
    z = np.exp(2j * np.pi * np.arange(257) / 257)
    with pytest.raises(InputError, match=r"257 marked points, and the limit is 256.*marked="):
        solve(z, z)
    assert solve(z, 2 * z, [0, 10, 30, 50]).distance < 1e-10


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (rows(B[::-1]), ["Opposite orientations", "Reverse one"]),
        (rows(B[:4]), ["5 marked points", "has 4", "marked"]),
        (rows(B[[0, 2, 1, 3, 4]]), ["b.csv", "crosses", "lines 1, 2, 3 and 4"]),
        ("0,0\n1,one\n", ["b.csv", "line 2", "'one'"]),
        ("[" * 1000, ["b.csv", "limit"]),
    ],
    ids=range(5),
)
def test_the_command_line_prints_one_message(content, words, tmp_path, capsys):
    (a := tmp_path / "a.csv").write_text(rows(A))
    (b := tmp_path / "b.csv").write_text(content)
    assert main(["solve", str(a), str(b)]) == 1
    printed = capsys.readouterr()
    assert not printed.out and printed.err.count("\n") == 1
    assert all(word in printed.err for word in words), printed.err
