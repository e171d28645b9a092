"""Time and memory for files at the readers' limits, and for those past them."""

import json
import tempfile
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import tmviz

from .common import in_fresh_process, peak_megabytes, seconds, unit

KML = "<kml><Placemark><LineString><coordinates>{}</coordinates></LineString></Placemark></kml>"


def coast(n):
    t = np.linspace(0, 2 * np.pi, n, endpoint=False)
    z = np.exp(1j * t) * (5 + sum(np.sin(3**k * t + k) / 2**k for k in range(1, 9)))
    return np.column_stack([z.real, z.imag]).tolist()


def svg(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="-7 -7 14 14">{body}</svg>'


def path(points):
    return svg('<path d="M' + "L".join(f"{x:.6f} {y:.6f}" for x, y in points) + 'z"/>')


def picture(size):
    image = Image.new("RGBA", (size, size))
    ImageDraw.Draw(image).polygon(
        [tuple(size * (np.array(p) / 14 + 0.5)) for p in coast(999)], "red"
    )
    return image


def files():
    rng = np.random.default_rng(0)
    for n in (200_000, 250_000):
        yield f"{n:,} points.csv", "\n".join(f"{x},{y}" for x, y in coast(n))
        yield f"{n:,} points.json", json.dumps(coast(n))
        yield f"{n:,} points.svg", path(coast(n))
    yield "25 million pixels.png", picture(5000)
    yield "36 million pixels.png", picture(6000)
    yield "noise.png", Image.fromarray(rng.random((2000, 2000)) > 0.5)
    yield "a scribble.csv", "\n".join(f"{x},{y}" for x, y in rng.random((200_000, 2)))
    yield "a scribble.svg", path(rng.random((20_000, 2)))
    discs = (f'<circle cx="{x}" cy="{y}" r=".1"/>' for x, y in rng.uniform(-5, 5, (19_000, 2)))
    yield "19,000 discs.svg", svg("".join(discs))
    uses = (f'<g id="a{k + 1}">' + f'<use href="#a{k}"/>' * 10 + "</g>" for k in range(12))
    yield "a trillion copies.svg", svg('<circle id="a0" r="1"/>' + "".join(uses))
    yield "31 MB of brackets.json", "[" + "[]," * 10_300_000 + "[]]"
    yield "31 MB of rows.csv", "1,2\n" * 7_700_000
    yield "31 MB on a line.txt", "1 2 " * 7_700_000
    yield "31 MB.wkt", "POLYGON((" + "1 2," * 7_700_000 + "1 2))"
    yield "31 MB.kml", KML.format("1,2 " * 7_700_000)
    yield "31 MB.tps", "LM=0\nOUTLINES=1\nPOINTS=7700000\n" + "1 2\n" * 7_700_000
    yield "31 MB of elements.svg", svg("<g/>" * 7_700_000)
    yield "31 MB of curves.svg", svg('<path d="M0 0' + "t1 1" * 7_700_000 + '"/>')
    yield "40 MB.csv", "1,2\n" * 10_000_000


def read(file):
    outcome = []

    def attempt():
        try:
            outcome.append(f"{len(tmviz.read_polygon(file).vertices)} vertices")
        except tmviz.InputError as error:
            outcome.append(str(error).rpartition(f"{file.name}: ")[2][:70])

    warnings.simplefilter("ignore")
    return seconds(attempt), peak_megabytes(), outcome[0]


def main():
    B = unit()
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files():
            file = Path(folder, name)
            file.write_text(content) if isinstance(content, str) else content.save(file)
            time, megabytes, outcome = in_fresh_process(read, file)
            print(f"{name:26}{time / B:6.1f} B {megabytes:5.0f} MB  {outcome}", flush=True)
