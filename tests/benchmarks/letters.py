"""Letters with long arms, in both directions; and the rays from the regular pentagon."""

import time

import numpy as np

import tmviz
from tmviz.maps.uncertainty import unchecked

from ..shapes import LETTERS, inside, letter_pair
from .common import report, unit

# The reverse problem is turned and scaled, so that its rounding is independent of the first one's.
TURN = 1.3 * np.exp(0.7j)


def timed(P, Q):
    start = time.perf_counter()
    try:
        return tmviz.teichmuller_map(P, Q), time.perf_counter() - start
    except tmviz.ConvergenceError:
        return None, time.perf_counter() - start


def letters(seeds):
    times, refused, wrong, cover, short, asymmetry = [], [], [], 0.0, 0.0, 0.0
    for seed in seeds:
        letter, symmetric, longest = (
            list(LETTERS)[seed % 6],
            seed // 6 % 2,
            (4, 8, 16, 16)[seed // 12 % 4],
        )
        P, Q = letter_pair(np.random.default_rng([23, seed]), letter, symmetric, longest)
        (f, there), (g, back) = timed(P, Q), timed(TURN * Q, TURN * P)
        times += [there, back]
        if not (f and g):
            refused.append(seed)
            continue
        wrong += [seed] * (abs(f.K / g.K - 1) > f.error + g.error)
        z = inside(f.source, 50)
        w = g.inverse(TURN * z)
        apart = np.abs(f(z) - w / TURN)
        cover = max(cover, (apart / (f.uncertainty(z) + g.uncertainty(w) / abs(TURN))).max())
        short = max(short, apart.max() * (longest == 4))
        if symmetric and letter == "T":
            asymmetry = max(asymmetry, np.abs(f(-z.conj()) + f(z).conj()).max())
    report("pairs refused or wrong", len(refused + wrong), 0, f"{refused} {wrong}")
    report("median solve, B", np.median(times) / unit(), 1)
    report("slowest solve, B", max(times) / unit(), 40, f"seed {seeds[np.argmax(times) // 2]}")
    report("f against g.inverse, over the two uncertainties", cover, 1)
    report("f against g.inverse, with arms up to 4 long", short, 1e-6)
    print(f"A symmetric T's map differs from its mirror image by at most {asymmetry:.1e}.")


def rays(distance):
    a, b = tmviz.basis(tmviz.examples.regular(5))
    refused, worst = [], 0.0
    for degrees in range(360):
        angle = np.radians(degrees)
        try:
            f = tmviz.geodesic(np.cos(angle) * a + np.sin(angle) * b, distance)
        except tmviz.ConvergenceError as error:
            refused.append(f"{degrees}°: {error}")
            continue
        # The same ray in two halves, whose legs are different ones.
        half = tmviz.geodesic(f.geodesic(0.5).psi, distance / 2)
        gaps = [np.diagonal(g.target.model.D, -1).real for g in (f, half)]
        worst = max(worst, np.ptp(np.log(gaps[0] / gaps[1])))
    report(f"rays refused, of 360 to the distance {distance}", len(refused), 0, refused)
    report("their ends against those in two halves, in log gaps", worst, 1e-6)


@unchecked()
def main():
    letters(range(400))
    rays(1.75)


if __name__ == "__main__":
    main()
