"""A shape among grid lines and axes is read alone, or the candidates are listed."""

import io
import re

import numpy as np
import pytest
import shapely

from tests.files.drawings import DISK, GUIDES, SHAPES, THIN, drawing, matplotlib_chart
from tmviz import InputError, read_polygon

pytestmark = pytest.mark.filterwarnings("ignore:The file")
Z = np.array([0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j])
CORNERS = [(10, 10), (70, 10), (90, 50), (40, 80), (5, 45)]
# As GeoGebra draws a polygon's sides, vertices and names.
SIDES = "".join(
    f'<path {THIN} d="M{x} {y}L{u} {v}"/><path d="M{x + 2} {y}c0 3-4 3-4 0s4-3 4 0z"/>'
    f'<text x="{x}" y="{y}" font-size="6">A</text>'
    for (x, y), (u, v) in zip(CORNERS, CORNERS[1:] + CORNERS[:1])
)


def read(body, **options):
    return read_polygon(io.StringIO(drawing(body)), **options)


def region(P):
    return shapely.Polygon(np.c_[P.vertices.real, P.vertices.imag])


@pytest.mark.parametrize("guides", GUIDES)
def test_guides_do_not_change_the_shape(guides):
    for name, shape in SHAPES.items():
        P, alone = read(GUIDES[guides] + shape), read(shape)
        assert alone == P or region(P).hausdorff_distance(region(alone)) < 0.1, name


def test_sides_dots_and_names_are_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="Left out the grid lines, axes and labels"):
        P = read(GUIDES["grid"] + GUIDES["axes"] + SHAPES["house"] + SIDES)
    assert P.vertices.tolist() == [complex(x, -y) for x, y in CORNERS]


@pytest.mark.parametrize(
    ("theme", "grid", "filled"),
    [
        ("default", False, True),
        ("default", True, False),
        ("ggplot", True, True),
        ("seaborn-v0_8-dark", False, False),
    ],
)
def test_matplotlibs_polygon_is_read_up_to_a_similarity(theme, grid, filled):
    w = read_polygon(io.StringIO(matplotlib_chart(Z, theme, grid, filled))).vertices
    w = np.roll(w, 0 if filled else -1)
    assert (w - w[0]) / (w[1] - w[0]) == pytest.approx(Z / Z[1], abs=1e-6)


def test_a_charts_frame_is_never_taken_for_the_shape():
    with pytest.raises(InputError, match="grid or axes"):
        read_polygon(io.StringIO(matplotlib_chart(np.array([0, 1 + 1j]), "default", False, False)))


def test_two_shapes_are_refused_and_offered_by_their_parts():
    body = GUIDES["grid"] + '<circle cx="80" cy="80" r="15"/>' + SHAPES["house"]
    with pytest.raises(InputError, match=r"grid or axes.*5 vertices, 85 x 70.*curved") as caught:
        read(body)
    house, disk = (read(body, part=int(n)) for n in re.findall(r"part=(\d+)", str(caught.value)))
    assert house == read(SHAPES["house"])
    assert np.abs(disk.vertices - (80 - 80j)) == pytest.approx(15)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (re.sub("<path d=.*?>", "", SIDES), "No element in it is a closed shape"),
        (SIDES + '<path d="M10 10h20l-22 18z"/>', "part="),  # the mark of an angle
        ('<circle cx="90" cy="50" r="30"/>', "part="),  # partly off the page
        (DISK.format("") + '<circle cx="65" cy="50" r="15" fill="white"/>', "part="),
    ],
)
def test_a_grid_is_never_taken_for_the_shape(body, words):
    with pytest.raises(InputError, match=words):
        read(GUIDES["grid"] + body)


def test_a_polar_chart_and_a_figure_without_a_grid_offer_their_polygon():
    rings = "".join(f'<circle {THIN} cx="50" cy="50" r="{r}"/>' for r in range(4, 50, 5))
    polar = f'<path {THIN} d="M1 50H99M50 1V99"/>{rings}<path d="M30 30h40l-9 30z"/>'
    unfilled = GUIDES["grid"] + SHAPES["house"].replace("teal", "none") + SIDES
    for body, count in ((polar, 3), (SHAPES["house"] + SIDES, 5), (unfilled, 5)):
        with pytest.raises(InputError) as caught:
            read(body)
        part = re.search(rf"part=(\d+) \({count} vertices", str(caught.value))[1]
        assert len(read(body, part=int(part)).vertices) == count


def test_lines_that_make_or_decorate_a_shape_are_no_chart():
    square = read(f'<path {THIN} stroke-linecap="square" d="M9 9H90M90 9V90M90 90H9M9 90V9"/>')
    assert region(square).area == pytest.approx(81.4**2)
    window = DISK.format("") + f'<path {THIN} d="M30 50H70M50 30V70"/>' + SHAPES["rectangle"]
    assert read(window) == read(DISK.format("") + SHAPES["rectangle"])
