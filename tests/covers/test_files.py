"""Saving maps of rings and closed surfaces, and reading a shape with its hole."""

import io
import json

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw

import tmviz
from tests.covers.samples import SQUARE, inside
from tmviz import Annulus, InputError, Ring, Torus, cli, read_polygon, teichmuller_map

OCTAGON, TABLE = map(tmviz.examples.shape, tmviz.examples.TRANSLATION_SURFACES)
FRAME = Ring(SQUARE, SQUARE / 2, [0.7])
MAPS = {
    "annuli": lambda: teichmuller_map(Annulus(1, 2), Annulus(1, 3)),
    "rings": lambda: teichmuller_map(FRAME, Annulus(1, 3, [2j])),
    "half way": lambda: MAPS["rings"]().geodesic(0.5),
    "anosov": lambda: Torus.axis([[2, 1], [1, 1]]),
    "tori": lambda: teichmuller_map(
        Torus(1j, [0, 0.5]), Torus(2j, [0, 0.3 + 1j]), matrix=[[1, 1], [0, 1]]
    ),
    "octagons": lambda: teichmuller_map(OCTAGON, TABLE),
}


@pytest.mark.parametrize("name", MAPS)
def test_a_saved_map_comes_back_whole(name, tmp_path):
    (f := MAPS[name]()).save(path := tmp_path / "map.json")
    g, z = tmviz.load(path), inside(f.source, 5)
    assert (g.source, g.target) == (f.source, f.target) and abs(g.K / f.K - 1) < 1e-12
    assert g.error < 1e-9 and g.target.separation(g(z), f(z)).max() < 1e-9


def test_a_map_that_does_not_fit_its_surfaces_is_damaged(tmp_path):
    MAPS["octagons"]().save(path := tmp_path / "map.json")
    document = json.loads(path.read_text(encoding="utf-8"))
    document["data"]["target"] = document["data"]["source"]
    with pytest.raises(InputError, match="damaged"):
        tmviz.load(io.StringIO(json.dumps(document)))


OUTER, HOLE = [[0, 0], [4, 0], [4, 4], [0, 4]], [[1, 1], [3, 1], [3, 3], [1, 3]]
SPECK = [[0.2, 0.2], [0.4, 0.2], [0.4, 0.4]]
SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 4">{}</svg>'
KML = "<{0}BoundaryIs><LinearRing><coordinates>{1}</coordinates></LinearRing></{0}BoundaryIs>"


def png():
    image = Image.new("L", (300, 300), "white")
    ImageDraw.Draw(image).rectangle([50, 50, 249, 249], None, "black", 50)
    image.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


TEXTS = {
    "geojson": json.dumps({"type": "Polygon", "coordinates": [OUTER, HOLE]}),
    "lists": json.dumps([HOLE, OUTER]),
    "named": json.dumps({"vertices": OUTER, "holes": [HOLE]}),
    "wkt": shapely.Polygon(OUTER, [HOLE]).wkt,
    "kml": "<kml><Polygon>{}{}</Polygon></kml>".format(
        KML.format("outer", "0,0 4,0 4,4 0,4"), KML.format("inner", "1,1 3,1 3,3 1,3")
    ),
    "path": SVG.format('<path fill-rule="evenodd" d="M0 0h4v4H0zM1 1h2v2H1z"/>'),
    "stroke": SVG.format(
        '<polygon points=".5,.5 3.5,.5 3.5,3.5 .5,3.5" fill="none" stroke="red"/>'
    ),
}


@pytest.mark.parametrize("name", [*TEXTS, "png"])
def test_each_format_gives_its_hole_on_request(name):
    data = TEXTS[name].encode() if name in TEXTS else png()
    R = read_polygon(io.BytesIO(data), hole=True)
    assert R.modulus() == pytest.approx(FRAME.modulus(), rel=1e-12 if name in TEXTS else 0.01)
    with pytest.warns(UserWarning, match="Left out"):
        assert len(read_polygon(io.BytesIO(data)).vertices) == 4


def test_the_largest_hole_is_kept_and_the_others_are_reported():
    with pytest.warns(UserWarning, match="Left out 1 hole, now filled"):
        R = read_polygon(shapely.Polygon(OUTER, [SPECK, HOLE]), hole=True, landmarks=[3.5 + 2j])
    assert Ring(OUTER, HOLE, [3.5 + 2j]) == R
    with pytest.raises(InputError, match="has no hole"):
        read_polygon(shapely.Polygon(OUTER), hole=True)
    with pytest.raises(InputError, match="text"):
        text = '<rect width="4" height="4"/><text x="1" y="3" font-size="1" fill="white">A</text>'
        read_polygon(io.StringIO(SVG.format(text)), hole=True)


def test_a_hole_that_touches_the_outline_is_parted_from_it_with_a_warning():
    with pytest.warns(UserWarning, match="were parted"):
        path = '<path fill-rule="evenodd" d="M0 0h4v4H0zM2 0l1 1-1 1-1-1z"/>'
        assert 0 < read_polygon(io.StringIO(SVG.format(path)), hole=True).modulus() < 0.1


def test_the_command_line_turns_an_o_into_a_d(tmp_path, capsys):
    O, D, gif = tmp_path / "O.svg", tmp_path / "D.svg", tmp_path / "morph.gif"
    O.write_text(SVG.format('<circle cx="2" cy="2" r="1.5" fill="none" stroke="black"/>'))
    D.write_text(SVG.format('<path d="M1 .5h1a1.5 1.5 0 0 1 0 3H1z" fill="none" stroke="black"/>'))
    assert not cli.main(["morph", str(O), str(D), "--hole", "--frames", "3", "-o", str(gif)])
    K = float(capsys.readouterr().out.split("K = ")[1].rstrip(".\n"))
    ratio = read_polygon(D, hole=True).modulus() / (np.log(2) / 2 / np.pi)
    assert pytest.approx(ratio, rel=0.01) == K and Image.open(gif).n_frames >= 3
