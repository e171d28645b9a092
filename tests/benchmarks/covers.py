"""Rings, tori and translation surfaces: seeded ones, and real ones from files.

    python -m tests.benchmarks.covers [ICONS.json]

ICONS.json maps names to {"text": an SVG drawing}. Those with one hole are solved as rings.
"""

import io
import json
import statistics
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import tmviz
from tests.benchmarks.common import report, unit
from tests.covers.samples import glued_gap, inside, random_glued, random_ring

COUNT = 200
LOSSES = []  # for each ring: the error of a round trip from it, and whether that got a warning


def ring(outer, inner):
    """A turned and moved copy, listed backwards, must have the modulus that both errors allow."""
    start, R = time.perf_counter(), tmviz.Ring(outer, inner)
    modulus, spent, size = R.modulus(), time.perf_counter() - start, np.ptp(outer.real)
    other = tmviz.Ring(*(np.roll(z, 1)[::-1] * np.exp(1j) + size for z in (outer, inner)))
    right = abs(other.modulus() / modulus - 1) <= R.error + other.error
    f, z = R.conformal_map(), inside(R, 30)
    w = inside(f.target, 30)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        trip = np.abs(f(f.inverse(w)) - w).max()
        warned.clear()
        # This way round, the annulus's floats cannot tell the points of a dead end apart.
        lost = np.abs(f.inverse(f(z)) - z).max() / size
    LOSSES.append((lost, bool(warned)))
    return spent, right and trip < 1e-9 and (lost < 1e-6 or bool(warned)), R.error, trip


def pair(P, Q):
    """Both directions must have one K, and undo each other; and glued sides must stay glued."""
    start = time.perf_counter()
    f, spent = tmviz.teichmuller_map(P, Q), time.perf_counter() - start
    g, z = tmviz.teichmuller_map(Q, P), inside(P, 20)
    trip = max(P.separation(g(f(z)), z).max(), glued_gap(f))
    return spent, abs(f.K / g.K - 1) <= f.error + g.error and trip < 1e-7, f.error, trip


def glued_pair(rng, seed):
    return [random_glued(rng, 8 + seed % 2 * 2, convex=rng.random() < 0.4) for _ in "PQ"]


def torus_pair(rng):
    taus = rng.uniform(-1, 1, 2) + 1j * np.exp(rng.uniform(-1, 1, 2))
    return [tmviz.Torus(tau, rng.random((2, 2)) @ [1, tau]) for tau in taus]


def sweep(what, trial, problems):
    results = {}
    for name, problem in problems.items():
        try:
            results[name] = trial(*problem)
        except (tmviz.ConvergenceError, tmviz.InputError) as error:
            print(f"{name}: {error}", flush=True)
    times, right, errors, trips = zip(*results.values())
    wrong = [name for name, ok in zip(results, right) if not ok]
    report(f"{what}: solved, of {len(problems)}", len(results), 0.98 * len(problems), at_least=True)
    report(f"{what}: wrong", len(wrong), 0, str(wrong or ""))
    print(
        f"  B: {statistics.median(times) / unit():.2g}, at most {max(times) / unit():.2g}; error "
        f"at most {max(errors):.1e}; round trip {statistics.median(trips):.0e}, at most "
        f"{max(trips):.0e}, and over 1e-9 in {sum(trip > 1e-9 for trip in trips)}"
    )


def icons(path):
    """The boundaries of the drawings in which the reader finds exactly one hole."""
    for name, icon in json.loads(path.read_text(encoding="utf-8")).items():
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            try:
                tmviz.read_polygon(io.StringIO(icon["text"]))
            except tmviz.InputError:
                continue
            if any(" 1 hole," in str(note.message) for note in notes):
                R = tmviz.read_polygon(io.StringIO(icon["text"]), hole=True)
                yield name, (R.outer, R.inner)


def main():
    seeds, rng = range(COUNT), np.random.default_rng
    sweep("rings", ring, {seed: random_ring(rng(seed)) for seed in seeds})
    lost, warned = np.transpose(LOSSES)
    print(f"  from the ring: within 1e-9 in {sum(lost < 1e-9)}, and a warning in {sum(warned):g}")
    sweep("octagons and decagons", pair, {seed: glued_pair(rng(seed), seed) for seed in seeds})
    sweep("tori with two points", pair, {seed: torus_pair(rng(seed)) for seed in seeds})


if __name__ == "__main__":
    sweep("icons", ring, dict(icons(Path(sys.argv[1])))) if sys.argv[1:] else main()
