"""Domains, curves and checks that the tests of curves and their benchmark share."""

from itertools import combinations
from math import gcd

import numpy as np

import tmviz
from tmviz import Curve, Disk, HalfPlane, InputError, Polygon, Sphere

INF = np.inf
SQUARE = [0, 1, 1 + 1j, 1j]
PILLOW = Sphere([-1, 0, 1, INF])  # the square torus, folded
OCTAHEDRON = Sphere([0, 1, 1j, -1, -1j, INF])
PENTAGON = Polygon([0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j])
LINE = Sphere([0, 1, 2, 3, 4, INF])
DOMAINS = {
    "pentagon": PENTAGON,
    "L": Polygon([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]),
    "clockwise": Polygon(PENTAGON.punctures[::-1]),
    "landmark": Polygon(SQUARE, landmarks=[0.5 + 0.5j]),
    "no mark": Disk([], landmarks=[-0.5, 0, 0.5]),
    "one mark": Disk([1], landmarks=[-0.5j, 0.5j]),
    "two marks": Disk([1, -1], landmarks=[-0.5j, 0.5j]),
    "half-plane": HalfPlane([-1, 0, 1, 2, INF]),
    "pillow": PILLOW,
    "roots": Sphere(np.exp(2j * np.pi * np.arange(5) / 5)),
    "infinity first": Sphere([INF, 0, 1, 1j, -1 - 1j]),
}


def curves_around(domain, most=3):
    """The distinct curves that `Curve.around` gives for up to `most` punctures."""
    found = []
    for count in range(1, most + 1):
        for chosen in combinations(range(len(domain.punctures)), count):
            try:
                found.append(Curve.around(domain, chosen))
            except InputError:
                continue
    return list(dict.fromkeys(found))


def nudged(domain, seed=0, size=0.12):
    """A domain of the same kind, with its points moved a little."""
    rng, z, n = np.random.default_rng(seed), domain.punctures, domain.mark_count
    w = z + size * (rng.uniform(-1, 1, len(z)) + 1j * rng.uniform(-1, 1, len(z)))
    if isinstance(domain, Sphere):
        return Sphere(w)
    if isinstance(domain, HalfPlane):
        return HalfPlane(w.real)
    return type(domain)(z[:n] if isinstance(domain, Disk) else w[:n], landmarks=w[n:])


def slopes(limit):
    """The slopes (p, q) in lowest terms, each once."""
    pairs = ((p, q) for p in range(-limit, limit + 1) for q in range(limit + 1))
    return [(p, q) for p, q in pairs if gcd(p, q) == 1 and (q or p > 0)]


def weierstrass(u, tau):
    """Weierstrass's function of the lattice Z + τZ, but for a constant. Each row sums to a sine."""
    u = np.asarray(u) - tau * np.round(np.imag(u) / tau.imag)
    return (np.pi**2 / np.sin(np.pi * (u[..., None] + tau * np.arange(-12, 13))) ** 2).sum(axis=-1)


def slope_curve(tau, p, q):
    """The torus's closed line from 0 to p + qτ, moved off the half periods and folded."""
    sphere = Sphere([*weierstrass(np.array([1, tau, 1 + tau]) / 2, tau), INF])
    period, t = p + q * tau, np.linspace(0, 1, 300 * (abs(p) + abs(q)) ** 2, endpoint=False)
    return Curve(sphere, weierstrass(period * t + 0.25j * tau.imag / period.conjugate(), tau))


def seeded_curves(seed, count, sizes=(4, 10), letters=6):
    """Yield a curve around a few punctures, a braid's map, and the curve's image under it."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        n = int(rng.integers(sizes[0], sizes[1] + 1))
        z = rng.normal(size=n) + 1j * rng.normal(size=n)
        z[-1] = INF if rng.random() < 0.5 else z[-1]
        strands, length = int(np.isfinite(z).sum()), int(rng.integers(1, letters + 1))
        word = rng.integers(1, strands, length) * rng.choice([-1, 1], length)
        curve = Curve.around(Sphere(z), rng.choice(n, rng.integers(2, n - 1), replace=False))
        f = tmviz.teichmuller_map(curve.domain, curve.domain, braid=word.tolist())
        yield curve, f, f.push(curve)


def mobius_image(curve, rng):
    """The curve on its sphere, after a random inversion and a renumbering. It is read afresh."""
    path, z = tmviz.jenkins_strebel(curve).cylinders()[0].leaf()[:-1], curve.domain.punctures
    poles = rng.normal(size=20) + 1j * rng.normal(size=20)
    pole = max(poles, key=lambda p: np.abs(np.append(path, z) - p).min())
    w = np.where(np.isinf(z), 0, 1 / (np.where(np.isinf(z), 0, z) - pole))
    return Curve(Sphere(rng.permutation(w)), 1 / (path - pole))


def obeys_maskit(extremal, hyperbolic):
    """Maskit's inequalities, from "Comparison of hyperbolic and extremal lengths" (1985)."""
    return hyperbolic / np.pi <= extremal <= hyperbolic / 2 * np.exp(hyperbolic / 2)


def lengths(curve):
    return np.array([tmviz.extremal_length(curve), tmviz.hyperbolic_length(curve)])
