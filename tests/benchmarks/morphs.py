"""From files to morphs: reading against Chromium, matching against copies, and speed.

    python -m tests.benchmarks.morphs FOLDER [SEED]

FOLDER holds svg/ with icons, png/ with silhouettes, and geo/ with a collection of countries.
Without one, the examples stand in.
"""

import contextlib
import io
import json
import statistics
import sys
import tempfile
import warnings
from pathlib import Path

import matplotlib.style
import numpy as np

import tmviz
from tmviz import cli
from tmviz.core import inext

from ..browser import hosts, rendering
from ..files.drawings import BODIES, GUIDES, SHAPES, drawing, matplotlib_chart
from ..outlines import copy_of
from .common import median_seconds, random_inext, report, seconds, unit

MISREAD = 0.01  # of the diameter
DOCS = Path(__file__).parents[2] / "docs"


def drawings(paths):
    single, read, wrong, misfits = 0, 0, [], []
    with hosts.chromium() as browser:
        own_drawings(page := browser.new_page())
        for path in paths:
            pieces = rendering.painted(page, path.read_text(encoding="utf-8"))
            single += (one := len(pieces) == 1)
            try:
                misfits.append(rendering.misfit(tmviz.read_polygon(path), pieces))
            except tmviz.InputError as error:
                print(f"  {error} (Chromium paints {len(pieces)} pieces.)")
                continue
            read += one
            wrong += [f"{path.name} {misfits[-1]:.3f}"] * bool(misfits[-1] > MISREAD)
    print(f"{len(misfits)} of {len(paths)} drawings read; median misfit {np.median(misfits):.1e}")
    report(f"per cent read of the {single} that paint one piece", 100 * read / single, 95, "", True)
    report("misread", len(wrong), 0, f"{wrong}; largest misfit {max(misfits):.1e}")


def own_drawings(page):
    """Colours, masks and the like; and charts, against Chromium's picture of the shape alone."""
    cases = [(body, body) for body in BODIES.values()]
    cases += [(guides + shape, shape) for guides in GUIDES.values() for shape in SHAPES.values()]
    misfits = [
        rendering.misfit(
            tmviz.read_polygon(io.StringIO(drawing(body))), rendering.painted(page, drawing(alone))
        )
        for body, alone in cases
    ]
    wrong = sum(misfit > MISREAD for misfit in misfits)
    report(f"misread, of {len(cases)} of our own", wrong, 0, f"largest misfit {max(misfits):.1e}")


def charts():
    """Matplotlib's charts of one pentagon, in each of its styles, with and without a grid."""
    z, wrong = tmviz.examples.shape("pentagon").vertices, []
    cases = [(theme, grid) for theme in matplotlib.style.available for grid in (False, True)]
    for case in cases:
        w = tmviz.read_polygon(io.StringIO(matplotlib_chart(z, *case))).vertices
        if len(w) != len(z) or np.polyfit(z, w, 1, full=True)[1] > 1e-6:
            wrong.append(case)
    report(f"misread, of {len(cases)} charts", len(wrong), 0, str(wrong or ""))


def copies(shapes, rng):
    """A symmetric shape has several true partners for a point, so the best symmetry counts."""
    misses, dilatations = {}, {}
    for name, P in shapes.items():
        w, back = copy_of(P.vertices, rng)
        A, B = tmviz.match(P.vertices, w, 8)
        misses[name] = _miss(A, back(B.punctures))
        with contextlib.suppress(tmviz.ConvergenceError, tmviz.InputError):
            dilatations[name] = tmviz.teichmuller_map(A, B).K
    print(f"{len(shapes)} outlines against their copies; {len(dilatations)} of them can be mapped")
    for what, values, limit in (("miss of a mark", misses, 0.02), ("K", dilatations, 1.1)):
        over = {name: round(float(x), 3) for name, x in values.items() if x > limit}
        report(f"the largest {what}", max(values.values()), limit, str(over or ""))


def _miss(P, marks):
    z, p = P.vertices, P.punctures
    size = np.abs(z - z[:, None]).max()
    factor, shift = np.polyfit(p, marks, 1)
    rim = np.concatenate([np.linspace(a, b, 30) for a, b in zip(z, np.roll(z, -1))])
    moved = factor * z + shift
    slack = size * min(0.02, abs(factor - 1) / 20)  # a disc has small turns among its symmetries
    is_symmetry = np.abs(moved[:, None] - rim).min(1).max() < slack
    return np.abs(marks - (factor * p + shift if is_symmetry else p)).max() / size


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.main(list(map(str, arguments)))
    return status, out.getvalue(), err.getvalue().strip().rpartition("\n")[2]


def arguments(source, target):
    names = [
        [f"--{side}-name", s[1]] * bool(s[1])
        for side, s in (("source", source), ("target", target))
    ]
    return [source[0], target[0], *names[0], *names[1]]


def pairs(kinds, rng, count):
    """Each shape is of any kind with the same chance."""
    picks = (
        kinds[i][rng.integers(len(kinds[i]))] for i in rng.integers(len(kinds), size=2 * count)
    )
    return [arguments(source, target) for source, target in zip(picks, picks)]


def maps(jobs):
    times, dilatations = [], []

    def solve(job):
        status, out, err = run("solve", *job, "--match", "--json")
        print(f"  {' '.join(map(str, job))}: {err}") if status else None
        dilatations.extend([] if status else [json.loads(out)["K"]])

    for job in jobs:
        times.append(seconds(solve, job) / unit())
    K = np.percentile(dilatations, [50, 90, 100]).round(1)
    report(f"of {len(jobs)} pairs, mapped", len(dilatations), 0.99 * len(jobs), f"K: {K}", True)
    report(
        "the median from file to map, in B",
        statistics.median(times),
        5,
        f"{max(times):.0f} at most",
    )


def morphs(jobs):
    with tempfile.TemporaryDirectory() as folder:
        times = []
        for job in jobs:  # they take minutes, over which a shared machine's B drifts
            time = seconds(run, "morph", *job, "-o", Path(folder, "a.gif"))
            times.append(time / median_seconds(lambda: inext(*random_inext(), solver="cvxpy"), 3))
    report("the slowest morph of 30 frames, in B", max(times), 40, f"median {np.median(times):.0f}")


def main(folder=None, seed=0):
    rng = np.random.default_rng(int(seed))
    warnings.simplefilter("ignore")
    if not folder:
        copies({name: tmviz.examples.shape(name) for name in tmviz.examples.OUTLINES}, rng)
        morphs([[DOCS / "italy.png", DOCS / "france.svg"]])
        return
    icons, pictures = (sorted(Path(folder).glob(glob)) for glob in ("svg/*/*.svg", "png/*.png"))
    world = next(Path(folder).glob("geo/*countries*"))
    drawings(icons)
    charts()
    shapes = {(world, name): P for name, P in tmviz.read_shapes(world).items()}
    kinds = [list(shapes), [], []]
    for kind, paths in zip(kinds[1:], (icons, pictures)):
        for path in paths:
            with contextlib.suppress(tmviz.InputError):
                shapes[path, None] = tmviz.read_polygon(path)
                kind.append((path, None))
    print("{} countries, {} icons and {} silhouettes".format(*map(len, kinds)))
    copies({name or path.name: P for (path, name), P in shapes.items()}, rng)
    maps(jobs := pairs(kinds, rng, 200))
    morphs(jobs[:20])


if __name__ == "__main__":
    main(*sys.argv[1:3])
