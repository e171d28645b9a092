"""`warp` carries pixels across a map, and `pin` poses given boundary values."""

import math

import numpy as np
import pytest
from PIL import Image
from scipy.special import ellipk

import tmviz
from tmviz import Disk, HalfPlane, InputError, Polygon, pin, teichmuller_map

from .shapes import arms, rectangle

pytestmark = pytest.mark.filterwarnings("error")
SQUARE = rectangle(1)


def moved(landmarks, moves):
    z = np.array(landmarks)
    return teichmuller_map(Polygon(SQUARE, landmarks=z), Polygon(SQUARE, landmarks=z + moves))


@pytest.mark.parametrize(
    "f",
    [
        lambda: moved([0.3 + 0.3j, 0.7 + 0.4j, 0.5 + 0.7j], [0.1, 0.05j, -0.1 - 0.1j]),
        lambda: teichmuller_map(arms(2, 3), arms(4, 2)),
        lambda: teichmuller_map(Disk([1, 1j, -1, -1j]), rectangle(2)),
    ],
)
def test_each_pixel_comes_from_within_half_a_pixel_of_its_preimage(f):
    f, shape = f(), (230, 170)
    warped = f.warp(np.dstack(np.indices(shape)).astype(float), fill=np.nan)
    (low, high), (left, right) = (
        (complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max()))
        for z in (f.source.outline(), f.target.outline())
    )
    rows, columns = (np.indices(warped.shape[:2]) + 0.5) / np.reshape(warped.shape[:2], (2, 1, 1))
    span = right - left
    z = f.inverse(left + span.real * columns + 1j * span.imag * (1 - rows))
    assert (np.isnan(z) == np.isnan(warped[..., 0])).all()
    span = high - low
    exact = np.dstack([(high - z).imag / span.imag, (z - low).real / span.real]) * shape - 0.5
    assert np.nanmax(np.linalg.norm(warped - exact.clip(0, np.array(shape) - 1), axis=2)) < 0.5


@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.uint16, bool])
@pytest.mark.parametrize("shape", [(7, 9), (7, 9, 3), (1, 1), (1, 40, 4)])
def test_the_identity_keeps_an_image_and_its_type(shape, dtype):
    image = (np.random.default_rng(0).integers(0, 2, shape) * 200).astype(dtype)
    warped = teichmuller_map(SQUARE, 2 * SQUARE + 1j).warp(image)
    assert warped.dtype == dtype and warped == pytest.approx(image, abs=1e-6)


def test_a_file_is_warped_to_the_shape_asked_for(tmp_path):
    f = teichmuller_map(SQUARE, [0, 1, 1 + 1j, 0.5 + 0.8j])
    Image.new("RGB", (40, 30), "red").convert("P").save(tmp_path / "red.png")
    warped = f.warp(tmp_path / "red.png", shape=(20, 10), fill=(0, 0, 255))
    assert warped.shape == (20, 10, 3)
    assert [warped[0, 0].tolist(), warped[-1, -1].tolist()] == [[0, 0, 255], [255, 0, 0]]


@pytest.mark.parametrize(
    ("image", "options", "words"),
    [
        (np.ones(5), {}, "rows, columns"),
        (np.ones((3, 3), complex), {}, "real numbers"),
        ([[1, 2], [3]], {}, "rows, columns"),
        ("no such file.png", {}, "Cannot read the image"),
        (np.ones((3, 3)), {"shape": (0, 4)}, "two positive whole numbers"),
        (np.ones((3, 3)), {"shape": (10**5, 10**5)}, "limit"),
        (np.ones((3, 3, 3)), {"fill": (1, 2)}, "one for each channel"),
    ],
)
def test_a_bad_warp_is_refused(image, options, words):
    with pytest.raises(InputError, match=words):
        teichmuller_map(SQUARE, rectangle(2)).warp(image, **options)


def pinned_K(P, Q, h, counts):
    return np.array([teichmuller_map(*pin(P, Q, h, n)).K for n in counts])


def test_the_displacement_problem_rises_to_teichmullers_value():
    r = 0.5
    limit = math.tanh(math.pi / 4 * ellipk(1 - r**2) / ellipk(r**2)) ** -2
    K = pinned_K(Disk([1], [0]), Disk([1], [r]), lambda z: z, (7, 15, 31))
    assert (np.diff([*K, limit]) > 0).all()
    assert 2 * K[2] - K[1] == pytest.approx(limit, abs=1e-3)  # the gap goes as 1 / n


def test_the_chimney_rises_to_its_stretch():
    angles = np.pi * np.array([1.5, 1, 0, 1, 1.5, -1])
    chimney = Polygon([1, 1 + 1j, math.inf, -1 + 1j, -1, math.inf], [0, 2, 4, 5], angles)
    K = pinned_K(chimney, chimney, lambda z: z.real + 2j * z.imag, (4, 12, 28))
    assert (np.diff([*K, 2]) > 0).all() and K[-1] > 1.9


@pytest.mark.parametrize("way", [1, -1])
def test_the_boundary_values_of_a_teichmuller_map_cost_nothing_more(way):
    f = teichmuller_map(*(np.array(X)[::way] for X in (arms(2, 3), arms(3, 2.5))))
    P, Q = pin(f.source, f.target, f, 7)
    assert len(P.punctures) == 13 and f(P.punctures) == pytest.approx(Q.punctures)
    assert P.punctures[0] == f.source.punctures[0]
    assert pytest.approx(f.K, rel=1e-8) == teichmuller_map(P, Q).K


def test_more_marks_keep_the_earlier_ones_and_a_function_of_numbers_will_do():
    few, many = (pin(SQUARE, SQUARE, lambda z: complex(z), n)[0].punctures for n in (5, 12))
    assert len(many) == 16 and np.isin(few, many).all()
    H = HalfPlane([-1, 1, math.inf])
    P, Q = pin(H, H, lambda x: x**3, 9)
    assert Q.punctures[np.isfinite(Q.punctures)] == pytest.approx(
        P.punctures[np.isfinite(P.punctures)] ** 3
    )


def test_a_new_mark_on_an_unmarked_vertex_marks_it():
    P = Polygon(SQUARE, marked=[0, 2], landmarks=[0.5 + 0.5j])
    assert pin(P, P, lambda z: z, 2)[0] == Polygon(SQUARE, landmarks=[0.5 + 0.5j])


@pytest.mark.parametrize(
    ("P", "h", "n", "words"),
    [
        (SQUARE, lambda z: z, 253, "from 0 to 252"),
        (SQUARE, lambda z: z, 2.5, "whole number"),
        (SQUARE, 3, 4, "must be a function"),
        (SQUARE, lambda z: z.conj() + 1j, 4, "does not take mark 0"),
        (SQUARE, lambda z: z + 0.1j * np.sin(np.pi * z.real), 4, "not on the target's boundary"),
        (SQUARE, lambda z: z * np.nan, 4, "does not take mark 0"),
        (Disk([1], [0]), np.conj, 4, "order"),
        (Disk([1], [0]), np.square, 4, "order"),
        (tmviz.Sphere([0, 1, 2]), lambda z: z, 4, "not a Sphere"),
        ([0, 1, 1 + 0.5j, 1, 2, 2 + 1j, 1j], lambda z: z, 4, "slit"),
    ],
)
def test_bad_boundary_values_are_refused(P, h, n, words):
    with pytest.raises(InputError, match=words):
        pin(P, P, h, n)
