"""Many points: grids of pins, faces, marks on a circle, and a warp.

`python -m tests.benchmarks.landmarks FILE` takes a face from a JSON list of 68 pairs (x, y) in the
unit square. Without a file, a drawn face stands in.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

import tmviz

from ..shapes import pin_grid
from .common import in_fresh_process, peak_megabytes, report, seconds, unit

SQUARE = [0, 1, 1 + 1j, 1j]


def drawn_face():
    """The jaw, the brows, the nose, the eyes and the lips, with the usual numbers of points."""

    def arc(centre, width, height, start, stop, count):
        angles = np.radians(np.linspace(start, stop, count, endpoint=stop - start != 360))
        return centre + width * np.cos(angles) + 1j * height * np.sin(angles)

    return np.concatenate(
        [
            arc(0.5 + 0.6j, 0.33, 0.45, 180, 360, 17),
            *(arc(x + 0.7j, 0.11, 0.07, 20, 160, 5) for x in (0.35, 0.66)),
            0.5 + 1j * np.linspace(0.66, 0.5, 4),
            arc(0.5 + 0.47j, 0.07, 0.03, 200, 340, 5),
            *(arc(x + 0.65j, 0.055, 0.022, 0, 360, 6) for x in (0.36, 0.65)),
            arc(0.5 + 0.33j, 0.12, 0.05, 0, 360, 12),
            arc(0.5 + 0.33j, 0.085, 0.015, 0, 360, 8),
        ]
    )


def smoothly_moved(rng, z, size):
    """The points under a random smooth map of the square."""
    k = np.arange(1, 4)
    modes = rng.normal(size=(3, 3, 2)) @ [1, 1j] / np.outer(k, k)
    x, y = (np.sin(np.pi * np.outer(part, k)) for part in (z.real, z.imag))
    return z + size * np.einsum("ij,ni,nj->n", modes, x, y)


def deformed_face(face, seed):
    """By turns: a smooth change, one with noise on top, and a smile that moves only the lips."""
    rng = np.random.default_rng([68, seed])
    if seed % 3 < 2:
        noise = 0.002 * (seed % 3) * rng.normal(size=(68, 2)) @ [1, 1j]
        return smoothly_moved(rng, face, rng.uniform(0.01, 0.04)) + noise
    across = (face - face[48:].mean()).real / 0.1
    return face + 1j * rng.uniform(-0.02, 0.02) * across**2 * (np.arange(68) >= 48)


def both_ways(z, w):
    """The two times in B. They are infinite for a refusal, or if the two K disagree."""
    times, maps = [], []
    for pair in ((z, w), (w, z)):
        start = time.perf_counter()
        try:
            maps.append(tmviz.teichmuller_map(*(tmviz.Polygon(SQUARE, landmarks=x) for x in pair)))
        except tmviz.ConvergenceError:
            return [np.inf] * 2
        times.append((time.perf_counter() - start) / unit())
    f, g = maps
    return times if abs(f.K / g.K - 1) <= f.error + g.error else [np.inf] * 2


def grids():
    for n in range(3, 9):
        rng, z, step = np.random.default_rng(n), pin_grid(n), 0.3 / (n + 1)
        middle, anywhere = (np.arange(n * n) == i for i in (n // 2 * (n + 1), rng.integers(n * n)))
        moves = [step * middle, step * np.exp(6j * rng.random()) * anywhere, step + 0 * z]
        moves.append(0.4 * step * rng.normal(size=(n * n, 2)) @ [1, 1j])
        times = [max(both_ways(z, z + move)) for move in moves]
        detail = "middle, any one, all alike, all at random: " + ", ".join(
            f"{t:.1f}" for t in times
        )
        report(f"{n} x {n} pins, the slowest, B", max(times), 60, detail)


def faces(face):
    times = np.array([both_ways(face, deformed_face(face, seed)) for seed in range(30)])
    report("30 faces, the median, B", np.median(times), 20)
    report("the slowest, B", times.max(), 60, f"seed {times.max(axis=1).argmax()}")


def warp(face):
    P, Q = (tmviz.Polygon(SQUARE, landmarks=z) for z in (face, deformed_face(face, 0)))
    f, (rows, columns) = tmviz.teichmuller_map(P, Q), np.indices((1000, 1000))
    start = time.perf_counter()
    warped = f.warp(np.stack([columns, rows, rows], axis=2).astype(float))
    report("a warp of 1,000 x 1,000 pixels, B", (time.perf_counter() - start) / unit(), 15)
    # The map is least smooth at the landmarks, so half of the pixels are taken from beside them.
    rng = np.random.default_rng(0)
    beside = rng.choice(Q.landmarks, 3000) + 0.005 * rng.normal(size=(3000, 2)) @ [1, 1j]
    w = np.append(beside, rng.random((3000, 2)) @ [1, 1j])
    i, j = (1000 * (1 - w.imag)).astype(int), (1000 * w.real).astype(int)
    z = f.inverse((j + 0.5) / 1000 + 1j * (1 - (i + 0.5) / 1000))
    exact = np.column_stack([1000 * z.real, 1000 * (1 - z.imag)]).clip(0.5, 999.5) - 0.5
    report("its largest error, in pixels", np.hypot(*(warped[i, j, :2] - exact).T).max(), 0.5)


def circle():
    t = np.arange(256) * 2 * np.pi / 256
    moved = t + 0.2 * np.sin(2 * t + 0.4) + 0.1 * np.cos(3 * t)
    P, Q = tmviz.Disk(np.exp(1j * t)), tmviz.Disk(np.exp(1j * moved))
    return seconds(tmviz.teichmuller_map, P, Q), peak_megabytes()


def main(path=None):
    face = np.array(json.loads(Path(path).read_text())) @ [1, 1j] if path else drawn_face()
    spent, megabytes = in_fresh_process(circle)
    report("256 marks on a circle, B", spent / unit(), 30)
    report("their peak memory, MB", megabytes, 1000)
    warp(face)
    grids()
    faces(face)


if __name__ == "__main__":
    main(*sys.argv[1:])
