import io

import numpy as np
import pytest
import shapely
from PIL import Image

from tmviz import InputError, read_polygon
from tmviz.plots.maps import read_image

pytestmark = pytest.mark.filterwarnings("error")
L = np.array([20 + 10j, 140 + 10j, 140 + 40j, 60 + 40j, 60 + 90j, 20 + 90j])


def cover(region, samples=1, size=(160, 100)):
    """The share of each pixel that lies in a region, whose y points up."""
    x, y = ((np.arange(n * samples) + 0.5) / samples for n in size)
    inside = shapely.contains_xy(region, x, y[::-1, None])
    return inside.reshape(size[1], samples, size[0], samples).mean(axis=(1, 3))


def region(z):
    return shapely.Polygon(np.c_[z.real, z.imag])


def read(pixels, kind="PNG", mode=None, **options):
    image = Image.fromarray(np.round(255 * pixels).astype(np.uint8))
    (image.convert(mode) if mode else image).save(file := io.BytesIO(), kind, **options)
    return read_polygon(io.BytesIO(file.getvalue()))


def distance(P, shape):
    return shapely.hausdorff_distance(region(P.vertices).exterior, shape.exterior, 0.1)


COVER = cover(region(L))
ONES = np.ones_like(COVER)


@pytest.mark.parametrize(
    ("pixels", "kind", "mode"),
    [
        (1 - COVER, "PNG", "1"),
        (COVER, "PNG", None),
        (0.6 - 0.3 * COVER, "GIF", None),
        (1 - COVER, "JPEG", None),
        (1 - COVER, "JPEG", "CMYK"),
        (np.dstack([ONES, ONES, ONES, COVER]), "PNG", None),
        (np.dstack([0.6 * COVER, 0.3 - 0.3 * COVER, 0 * COVER]), "PNG", "P"),  # equally bright
    ],
)
def test_a_silhouette_stands_upright_with_sharp_corners(pixels, kind, mode):
    assert read(pixels, kind, mode).vertices == pytest.approx(L, abs=0.15)


def test_a_photograph_is_turned_as_its_camera_says():
    exif = Image.Exif()
    exif[0x0112] = 6
    assert read(np.rot90(1 - COVER), "JPEG", exif=exif).vertices == pytest.approx(L, abs=0.15)


def test_sixteen_bits_and_a_shape_that_touches_the_edge():
    Image.fromarray((9000 + 40000 * COVER[:, 20:]).astype(np.uint16)).save(f := io.BytesIO(), "PNG")
    P = read_polygon(io.BytesIO(f.getvalue()))
    assert P.vertices == pytest.approx(L - 20, abs=0.15)


@pytest.mark.parametrize(("samples", "limit"), [(1, 0.7), (8, 0.25)])
def test_edges_are_traced_below_the_pixel(samples, limit):
    disk = shapely.Point(80.3, 50.1).buffer(41.7, quad_segs=64)
    slant = region((L - 70 - 50j) * 0.7 * np.exp(0.3j) + 80 + 50j)
    for shape in (disk, slant):
        P = read(1 - cover(shape, samples))
        assert distance(P, shape) < limit and region(P.vertices).area == pytest.approx(
            shape.area, 4e-3
        )
    assert len(P.vertices) == 6


def test_islands_and_holes_earn_a_warning_and_dust_does_not():
    covered = COVER.copy()
    covered[5, 5], covered[70, 70] = 1, 0
    assert distance(read(1 - covered), region(L)) < 0.15
    covered[10:30, 100:120], covered[70:80, 30:40] = 1, 0
    with pytest.warns(UserWarning, match="1 smaller piece with 7% of the area, and 1 hole"):
        assert distance(read(1 - covered), region(L)) < 0.15


def test_pieces_that_meet_at_a_corner_are_one():
    covered = np.zeros((50, 50))
    covered[5:25, 5:25] = covered[25:45, 25:45] = 1
    assert region(read(1 - covered).vertices).area == pytest.approx(800, rel=0.01)


def test_what_is_no_silhouette():
    with pytest.raises(InputError, match="blank"):
        read(ONES)
    with pytest.warns(UserWarning, match="many shades"):
        read(np.linspace(0, 1, 160) * ONES)
    Image.new("1", (6000, 5000)).save(file := io.BytesIO(), "PNG")
    with pytest.raises(InputError, match="limit of 25,000,000 pixels"):
        read_polygon(io.BytesIO(file.getvalue()))
    Image.fromarray(COVER > 0).save(file := io.BytesIO(), "PNG")
    with pytest.raises(InputError, match="damaged or cut short"):
        read_polygon(io.BytesIO(file.getvalue()[:60]))


def png(pixels):
    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    ("dtype", "ground", "level"),
    [("u1", 0, 1), ("u1", 0, 20), ("u2", 0, 1), ("u2", 0, 200), ("u2", 0, 4095), ("u2", 900, 90)],
)
def test_labels_and_few_bits_are_not_blank(dtype, ground, level):
    pixels = np.full((50, 100), ground, dtype)
    pixels[10:40, 10:90] = level
    corners = [10 + 10j, 90 + 10j, 90 + 40j, 10 + 40j]
    assert read_polygon(png(pixels)).vertices == pytest.approx(corners, abs=0.1)


def test_several_labels_are_one_shape_and_dark_noise_is_none():
    pixels = np.zeros((50, 100), "u1")
    pixels[10:40, 10:50], pixels[10:40, 50:90] = 1, 7
    with pytest.warns(UserWarning, match="2 labels were taken as one shape"):
        assert np.ptp(read_polygon(png(pixels)).vertices.real) == pytest.approx(80, abs=0.1)
    with pytest.raises(InputError, match="blank"):
        read_polygon(png(np.random.default_rng(0).integers(6, size=(50, 100), dtype="u1")))


@pytest.mark.parametrize("white", [4095, 65535])
def test_a_deep_ramp_stays_a_ramp_as_a_pattern(white):
    ramp = np.linspace(0, white, 256).round().astype("u2")[None]
    for image in (png(ramp), ramp, ramp.astype(">u2")):
        assert np.asarray(read_image(image))[0, :, 0].tolist() == list(range(256))
