"""SVG against closed forms. tests/hosts/test_svg.py holds it against Chromium."""

import io
import warnings

import numpy as np
import pytest

from tests.files.drawings import BAR, BITE, BODIES, DISK, drawing
from tmviz import InputError, Polygon, read_polygon

pytestmark = pytest.mark.filterwarnings("error")
TRIANGLE = '<polygon points="10,10 90,10 10,70" {}/>'
OWN = Polygon([10 - 10j, 90 - 10j, 10 - 70j])


def read(body, **options):
    return read_polygon(io.StringIO(drawing(body)), **options)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4, 1e-5])
def test_a_circle_is_flattened_to_the_tolerance_and_no_finer(tolerance):
    z = read(DISK.format(""), tolerance=tolerance).vertices - (50 - 50j)
    sag = 30 - np.abs((z + np.roll(z, 1)) / 2)
    assert np.abs(z) == pytest.approx(30) and tolerance / 8 < sag.max() / 60 < tolerance


def test_corners_are_kept_and_straight_curves_need_no_vertices():
    z = read('<path d="M10 50A40 40 0 0 1 90 50L50 90z"/>').vertices
    assert {10 - 50j, 90 - 50j, 50 - 90j} <= set(z.round(9))
    z = read('<path d="M10 30C30 30 70 30 90 30L90 10H10z"/>').vertices
    assert z.tolist() == [10 - 30j, 90 - 30j, 90 - 10j, 10 - 10j]


@pytest.mark.parametrize(
    "body",
    [
        '<rect width="100" height="100" fill="none"/>' + TRIANGLE.format(""),
        '<rect width="100" height="100"/>' + TRIANGLE.format('fill="white"'),
        '<defs>{}</defs><use href="#t"/>'.format(TRIANGLE.format('id="t"')),
        TRIANGLE.format('fill="white"'),
        TRIANGLE.format('fill="none" stroke="red" stroke-dasharray="2"'),
        TRIANGLE.format("") + '<circle cx="90" cy="10" r="4"/><circle cx="20" cy="20" r="2"/>',
        '<clipPath id="c"><rect width="100" height="100"/></clipPath>'
        + TRIANGLE.format('clip-path="url(#c)"'),
    ],
)
def test_one_polygon_keeps_its_own_vertices(body):
    assert read(body) == OWN


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (TRIANGLE.format('stroke="red" stroke-width="9"'), "stroke, 9% of its diameter"),
        (TRIANGLE.format("") + '<text x="85" y="15" font-size="9">B</text>', "labels"),
        (TRIANGLE.format("") + '<line x2="100" y2="100" stroke="red"/>', "lines"),
    ],
)
def test_what_annotates_one_polygon_is_left_out_with_a_warning(body, words):
    with pytest.warns(UserWarning, match=words):
        assert read(body) == OWN


def test_islands_and_holes_are_counted():
    body = '<path fill-rule="evenodd" d="M10 10H70V70H10zM20 20h9v9h-9zM80 80h15v15H80z"/>'
    with pytest.warns(UserWarning, match="1 smaller piece with 6% of the area, and 1 hole"):
        assert read(body) == Polygon([10 - 70j, 70 - 70j, 70 - 10j, 10 - 10j])


def test_parts_count_all_elements_in_order_with_round_ones_last():
    body = DISK.format("") + '<rect width="100" height="100" fill="none"/>' + TRIANGLE.format("")
    assert read(body, part=0) == Polygon([0, 100, 100 - 100j, -100j])
    assert read(body, part=1) == OWN
    assert np.abs(read(body, part=2).vertices - (50 - 50j)) == pytest.approx(30)


def test_a_stretched_view_box_stretches_the_shape():
    text = '<svg viewBox="0 0 9 9" width="30" height="10" preserveAspectRatio="none">{}</svg>'
    P = read_polygon(io.StringIO(text.format('<rect x="1" y="1" width="2" height="2"/>')))
    assert P.vertices == pytest.approx([3 - 1j, 9 - 1j, 9 - 3j, 3 - 3j])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<mask id="m"/>' + BAR.format('mask="url(#m)"'), r"a mask \(line 2\)"),
        ('<mask id="m"><circle r="90" fill="#333"/></mask>' + BAR.format('mask="url(#m)"'), "mask"),
        (BAR.format("") + BITE.format("color-mix(in srgb, red, blue)"), "a computed colour"),
        ('<filter id="f"/>' + DISK.format('filter="url(#f)"'), "a filter"),
        ('<rect width="100" height="100" fill="white"/><text x="9" y="50">Hi</text>', "text"),
        (DISK.format("") + '<text x="60" y="50" font-size="30">Hi</text>', "text"),
        ('<image href="a.png" width="50" height="50"/>', "an embedded image"),
        (DISK.format('fill="none" stroke="red" stroke-width="9" stroke-dasharray="9"'), "dashed"),
        ('<circle r="9"><animate attributeName="r" to="30"/></circle>', "an animation"),
        (DISK.format('style="clip-path:inset(20%)"'), "a CSS clip"),
        ("<style>@media (min-width:9px){rect{fill:none}}</style>" + BAR.format(""), "@media"),
        ('<use href="other.svg#a"/>' + BAR.format(""), "another file"),
        (BAR.format('fill="none"'), "paints nothing"),
        ('<g id="a"><use href="#a"/></g>', "limit of 64 levels"),
        ('<path d="M0 0L9 0 9 9 0"/>', "line 2: .*too few"),
    ],
)
def test_what_is_not_followed_is_refused_by_name(body, cause):
    with pytest.raises(InputError, match=cause):
        read(body)


def test_copies_of_copies_and_scribbles_meet_their_limits():
    levels = "".join(f'<g id="a{i + 1}">' + f'<use href="#a{i}"/>' * 9 + "</g>" for i in range(12))
    with pytest.raises(InputError, match="limit of 20000 elements"):
        read(f'<defs><g id="a0"/>{levels}</defs><use href="#a12"/>')
    points = " ".join(map(str, np.random.default_rng(0).integers(1000, size=6000) / 10))
    with pytest.raises(InputError, match="limit of 50,000 times"):
        read(f'<polygon points="{points}"/>' + DISK.format(""))


@pytest.mark.parametrize("name", BODIES)
def test_turning_a_drawing_turns_its_outline(name):
    with warnings.catch_warnings(action="ignore"):
        P, Q = (read(f'<g transform="rotate({a} 50 50)">{BODIES[name]}</g>') for a in (0, 90))
    z, w = P.vertices - (50 - 50j), 1j * (Q.vertices - (50 - 50j))
    ways = np.exp(1j * np.arange(12))[:, None]
    assert (z * ways).real.max(axis=1) == pytest.approx((w * ways).real.max(axis=1), abs=0.2)
