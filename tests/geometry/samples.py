"""Seeded points of Teichmüller spaces, and distances that are known in closed form."""

import numpy as np

import tmviz


def random_sphere(rng, count):
    """Half of them have their last puncture at infinity."""
    z = rng.normal(size=(count, 2)) @ [1, 1j]
    return tmviz.Sphere(np.append(z[:-1], np.inf) if rng.random() < 0.5 else z)


def random_polygon(rng, count):
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(-0.3, 0.3, count)) / count
    return tmviz.Polygon(rng.uniform(0.6, 1.4, count) * np.exp(1j * angles))


def random_differential(rng, domain):
    forms = tmviz.basis(domain)
    weights = rng.normal(size=(len(forms), 2)) @ [1, 0 if domain.has_boundary else 1j]
    return sum(c * phi for c, phi in zip(weights, forms))


def random_word(rng, sphere, letters):
    places = np.isfinite(sphere.points).sum() - 1
    return (rng.integers(1, places + 1, letters) * rng.choice([-1, 1], letters)).tolist()


def random_point(rng, base):
    """The end of a ray; or, on a sphere, of a braid of up to four letters and a small move."""
    if base.has_boundary or rng.random() < 0.4:
        return tmviz.geodesic(random_differential(rng, base), rng.uniform(0.1, 1))
    moved = base.points + 0.1 * rng.normal(size=(len(base.points), 2)) @ [1, 1j]
    word = random_word(rng, base, rng.integers(1, 5))
    return tmviz.teichmuller_map(base, tmviz.Sphere(moved), braid=word)


def random_w(rng, radius=0.8):
    return radius * np.sqrt(rng.random()) * np.exp(2j * np.pi * rng.random())


def distance(f, g):
    return tmviz.teichmuller_map(f, g).distance


def in_disk(v, w):
    return np.arctanh(abs((v - w) / (1 - np.conj(v) * w)))


def in_half_plane(s, t):
    return np.arctanh(abs((s - t) / (s - np.conj(t))))
