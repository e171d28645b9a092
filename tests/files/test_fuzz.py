"""Whatever is done to a file, reading gives a Polygon or an InputError."""

import io
import json
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.files.drawings import BODIES, GUIDES, SHAPES, drawing
from tests.files.test_collections import EAST, KML, TPS, WEST, WORLD, multipolygon
from tests.files.test_pictures import COVER
from tmviz import InputError, Polygon, read_polygon, read_shapes

JUNK = [bytes([c]) for c in b'\0\xff"#,;e-.[]{}()<>& \n9z%=']
SEMILANDMARKS = b"LM=3\n0 0\n8 0\n9 3\nCURVES=2\nPOINTS=2\n3 -1\n5 -1\nPOINTS=2\n3 3\n6 4\n"
NUMBERS = [b"0", b"-1", b"1e999", b"1e-320", b"1e99", b"99999", b"nan", b"", b"null", b"[]"]


def picture(kind):
    Image.fromarray((255 * COVER[::4, ::4]).astype(np.uint8)).save(file := io.BytesIO(), kind)
    return file.getvalue()


FILES = {path.suffix: [path.read_bytes()] for path in Path(__file__).with_name("samples").iterdir()}
FILES |= {
    "drawings": [drawing(body).encode() for body in BODIES.values()],
    "collections": [text.encode() for text in (KML, TPS, json.dumps(WORLD))],
    "charts": [drawing(guides + SHAPES["house"]).encode() for guides in GUIDES.values()],
    "cut shapes": [json.dumps(multipolygon(EAST, WEST)).encode(), SEMILANDMARKS],
    "pictures": [picture(kind) for kind in ("PNG", "JPEG", "GIF")],
}


def mangled(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        at, start = rng.integers(len(data), size=2)
        numbers = [m.span() for m in re.finditer(rb"[\d.]+", data)]
        if numbers and rng.random() < 0.5:
            data[slice(*rng.choice(numbers))] = NUMBERS[rng.integers(len(NUMBERS))]
        else:
            piece, junk = data[start : start + rng.integers(8)], JUNK[rng.integers(len(JUNK))]
            data[at : at + rng.integers(4)] = piece if rng.random() < 0.5 else junk
    return bytes(data)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", sorted(FILES))
def test_a_mangled_file_gives_a_polygon_or_an_input_error(kind, rounds=200, seed=3):
    rng, outcomes = np.random.default_rng(seed), []
    for i in range(rounds):
        data = mangled(FILES[kind][i % len(FILES[kind])], rng)
        with suppress(InputError):
            file = io.BytesIO(data)
            shapes = read_shapes(file).values() if i % 5 else [read_polygon(file, part=0)]
            outcomes.append(set(map(type, shapes)))
    assert set.union(*outcomes) == {Polygon} and len(outcomes) < rounds
