"""Repair: its accuracy on spoilt molars, and its speed. Then real meshes that are untidy.

    python -m tests.benchmarks.scans FOLDER

FOLDER/molars.json lists scans, each with its `file` and its `landmarks`, and FOLDER/untidy/ holds
other meshes. Without a folder, only the speed is measured.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np

import tmviz

from .. import meshes
from .common import median_seconds, report, seconds, unit

SEEDS = 5


def molars(folder):
    K = []
    for i, row in enumerate(json.loads((folder / "molars.json").read_text())):
        clean = tmviz.read_surface(folder / row["file"], (), row["landmarks"])
        for seed in range(SEEDS):
            rng = np.random.default_rng([i, seed])
            mesh = meshes.spoilt(clean.vertices, clean.faces, rng, 20, 10, 20, clean.landmarks)
            S = tmviz.Surface(*mesh, (), clean.landmarks, repair=True)
            K.append(tmviz.teichmuller_map(S, clean).K)
    report(
        f"K - 1 of {len(K)} repaired molars", max(K) - 1, 0.005, f"median {np.median(K) - 1:.0e}"
    )


def speed(B):
    """A hill with 20 holes, 20 fins and 20 crumbs for each 10,000 faces."""
    times = []
    for n, count in ((71, 20), (224, 200)):
        mesh = meshes.spoilt(*meshes.hill(n), np.random.default_rng(0), count, count // 2, count)
        times.append(median_seconds(lambda mesh=mesh: tmviz.Surface(*mesh, repair=True), 3))
    report("tidying and repairing 10,000 faces, in B", times[0] / B, 1)
    report("  ten times the faces and faults", times[1] / times[0], 15)


def untidy(path, B):
    """Map a disk with four marks to the square, or a sphere with four landmarks to a `Sphere`."""
    try:
        S, repair = tmviz.read_surface(path), False
    except tmviz.InputError:
        S, repair = tmviz.read_surface(path, repair=True), True
    among = S.kept[S.boundary] if len(S.boundary) else S.kept
    four = among[np.arange(4) * len(among) // 4]
    if len(S.boundary):
        S, target = tmviz.read_surface(path, four, repair=repair), [0, 1, 1 + 1j, 1j]
    else:
        S, target = tmviz.read_surface(path, (), four), tmviz.Sphere([0, 1, 1j, np.inf])
    time = seconds(tmviz.teichmuller_map, S, target)
    f = tmviz.teichmuller_map(S, target)
    misses = np.linalg.norm(f.inverse(f(S.vertices)) - S.vertices, axis=1) / S.mesh.size
    share = 1 - (misses <= 1e-6).mean()
    print(f"{path.name}: repair={repair}, {f}, {time / B:.1f} B; {share:.1%} of round trips miss")


def main(folder=None):
    warnings.simplefilter("ignore")
    speed(B := unit())
    if folder:
        molars(Path(folder))
        for path in sorted(Path(folder, "untidy").iterdir()):
            untidy(path, B)


if __name__ == "__main__":
    main(*sys.argv[1:2])
