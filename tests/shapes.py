"""Seeded families of polygons and spheres, for the property tests and the sweep."""

import numpy as np
import shapely

import tmviz


def _directions(rng, n):
    return np.exp(2j * np.pi * (np.arange(n) + rng.uniform(-0.42, 0.42, n)) / n)


def convex(rng, n):
    z = _directions(rng, n)
    return z.real * rng.uniform(1, 3) + 1j * z.imag


def star(rng, n):
    return _directions(rng, n) * rng.uniform(0.4, 1.4, n)


def mild(rng, n):
    return _directions(rng, n) * rng.uniform(0.7, 1.3, n)


def grid(rng, n):
    """Distinct points of a small integer grid, in the order of their angle about the mean."""
    side = 3 + n // 2
    while True:
        cells = rng.choice(side**2, n, replace=False)
        z = cells % side + 1j * (cells // side)
        z = z[np.argsort(np.angle(z - z.mean()))]
        if shapely.LinearRing(np.column_stack([z.real, z.imag])).is_simple:
            try:
                if not tmviz.Polygon(z).clockwise:
                    return z
            except tmviz.InputError:
                pass


def rectilinear(rng, n):
    """A skyline of n / 2 - 1 columns, starting at any vertex."""
    columns = n // 2 - 1
    x = np.cumsum([0, *rng.integers(1, 4, columns)])
    y = 1 + np.cumsum(rng.integers(1, 4, columns)) % 4
    top = [x[i + side] + 1j * y[i] for i in range(columns) for side in (0, 1)]
    return np.roll([0, x[-1], *top[::-1]], rng.integers(n))


def symmetric_pair(rng, n, hair=0.0):
    """Two polygons with the same rotational symmetry, each vertex then moved by about `hair`."""
    fold = rng.choice([d for d in range(2, n) if n % d == 0])
    turns = np.exp(2j * np.pi * np.arange(fold) / fold)[:, None]
    pair = [(turns * mild(rng, n)[: n // fold]).ravel() for _ in range(2)]
    if rng.random() < 0.5:
        pair[0] = np.exp(2j * np.pi * np.arange(n) / n)
    return [z + hair * (rng.normal(size=n) + 1j * rng.normal(size=n)) for z in pair]


def polygon_pair(rng, kind, low, high):
    sizes = range(low, high + 1)
    if kind in ("symmetric", "nearly symmetric"):
        n = rng.choice([n for n in sizes if any(n % d == 0 for d in range(2, n))])
        return symmetric_pair(rng, n, 0 if kind == "symmetric" else 10 ** rng.uniform(-11, -3))
    if kind == "rectilinear":
        n = rng.choice([n for n in sizes if n % 2 == 0])
        P = rectilinear(rng, n)
        if rng.random() < 0.3:
            return P, rng.uniform(1.2, 4) * P.real + 1j * P.imag
        return P, rectilinear(rng, n)
    n, family = rng.choice(sizes), {"convex": convex, "star-shaped": star, "grid": grid}[kind]
    return family(rng, n), family(rng, n)


KINDS = ["convex", "star-shaped", "grid", "rectilinear", "symmetric", "nearly symmetric"]


def two_rooms(s):
    """Two s x s rooms, joined by a central 4 x 1 corridor."""
    door = (s - 1) / 2 * 1j
    lower = np.array([0, s, s + door, s + 4 + door, s + 4, 2 * s + 4])
    return np.append(lower, lower[::-1].conj() + s * 1j)


def rooms(rng):
    """Two or three rooms with sides of 10 to 500 in a row, and corridors of width 1, some bent."""
    boxes, x, y, scale = [], 0, 0, 10 * 50 ** rng.random()
    for left in range(rng.choice([2, 2, 3]))[::-1]:
        width, height = np.clip(scale * 3 ** rng.uniform(-1, 1, 2), 10, 500).astype(int)
        floor = y - rng.integers(height)
        boxes.append((x, floor, x + width, floor + height))
        x, y = x + width, floor + rng.integers(height)
        if left and rng.random() < 0.4:
            run, rise = rng.integers(1, 5), rng.integers(2, 6) * rng.choice([-1, 1])
            boxes.append((x, y, x + run, y + 1))
            boxes.append((x + run, min(y, y + rise), x + run + 1, max(y, y + rise) + 1))
            x, y = x + run + 1, y + rise
        if left:
            boxes.append((x, y, x := x + rng.integers(1, 13), y + 1))
    union = shapely.union_all([shapely.box(*box) for box in boxes]).simplify(0)
    return shapely.get_coordinates(shapely.geometry.polygon.orient(union))[:-1] @ [1, 1j]


def notched(rng):
    """A rectangle with a notch, 1e-7 to 1e-1 wide, down from its top."""
    width, left, depth = 2.0 ** -rng.integers(3, 24), *rng.integers(1, 8, 2) / 8
    top = [left + width, left + width - depth * 1j, left - depth * 1j, left, 0]
    return np.append([0, 1.5, 1.5 + 1j], np.array(top) + 1j)


def stretch_pair(rng, z):
    """A rectilinear polygon from any vertex on, its stretch along either axis, and K.

    K is a short binary fraction, so that the stretched vertices are exact.
    """
    z, K = np.roll(z, rng.integers(len(z))), rng.integers(9, 41) / 8
    return z, K * z.real + 1j * z.imag if rng.random() < 0.5 else z.real + K * 1j * z.imag, K


def kite(e, a=0.3):
    """Symmetric in a diagonal, so conformal to the square; two of its angles are about e."""
    return tmviz.Polygon([-1, a - e * 1j, 1, a + e * 1j])


def v_notch(e, depth=None):
    """A square with a V notch, symmetric in a line through two of its four marked vertices.

    The notch is e wide and goes `depth` along a diagonal; or it is wide, and e short of a side.
    """
    if depth is None:
        return tmviz.Polygon([-1, 0, 1, 1 + 2j, e * 1j, -1 + 2j], marked=[1, 3, 4, 5])
    z = [0, 1, 1 + (1 - e) * 1j, (1 - depth) * (1 + 1j), 1 - e + 1j, 1j]
    return tmviz.Polygon(z, marked=[0, 1, 3, 5])


def arms(a, b):
    """An L of width 1."""
    return [0, a, a + 1j, 1 + 1j, 1 + b * 1j, b * 1j]


def letter_t(a, b):
    return [-0.5 - b * 1j, 0.5 - b * 1j, 0.5, a, a + 1j, -a + 1j, -a, -0.5]


def _t(left, right, stem):
    bar = [right + 0.5, right + 0.5 + 1j, -left - 0.5 + 1j, -left - 0.5]
    return [-0.5 - stem * 1j, 0.5 - stem * 1j, 0.5, *bar, -0.5]


def _u(left, right, gap):
    x, a, b = gap + 1, (left + 1) * 1j, (right + 1) * 1j
    return [0, x + 1, x + 1 + b, x + b, x + 1j, 1 + 1j, 1 + a, a]


def _h(a, b, c, d, gap):
    """The arms are the lower left and right, and then the upper right and left."""
    x, a, b, c, d = gap + 1, -a * 1j, -b * 1j, (c + 1) * 1j, (d + 1) * 1j
    return [a, 1 + a, 1, x, x + b, x + 1 + b, x + 1 + c, x + c, x + 1j, 1 + 1j, 1 + d, d]


def _e(bottom, middle, top, low, high):
    z = [0]
    for arm, y in ((bottom, 0), (middle, low + 1), (top, low + high + 2)):
        z += [1 + y * 1j, 1 + arm + y * 1j, 1 + arm + (y + 1) * 1j, 1 + (y + 1) * 1j]
    return [0, *z[2:-1], z[-1] - 1]


def _cross(*lengths):
    arm = lambda a: np.array([a + 0.5 - 0.5j, a + 0.5 + 0.5j, 0.5 + 0.5j])  # noqa: E731
    return np.concatenate([1j**k * arm(a) for k, a in enumerate(lengths)])


# Each letter has strokes of width 1. The lists say which of its lengths are equal: first in
# general, and then for each of its symmetries.
LETTERS = {
    "T": (_t, [0, 1, 2], [0, 0, 1]),
    "L": (lambda a, b: arms(a + 1, b + 1), [0, 1], [0, 0]),
    "U": (_u, [0, 1, 2], [0, 0, 1]),
    "H": (_h, [0, 1, 2, 3, 4], [0, 0, 1, 1, 2], [0, 0, 0, 0, 1], [0, 1, 0, 1, 2]),
    "E": (_e, [0, 1, 2, 3, 4], [0, 1, 0, 2, 2]),
    "cross": (_cross, [0, 1, 2, 3], [0, 1, 0, 2], [0, 1, 0, 1], [0, 0, 0, 0]),
}


def letter_pair(rng, letter, symmetric, longest):
    """Two letters with arms of up to this length, which is a whole number for half of the pairs."""
    make, general, *symmetries = LETTERS[letter]
    equal = symmetries[rng.integers(len(symmetries))] if symmetric else general
    whole = rng.random() < 0.5
    lengths = rng.integers(1, longest + 1, (2, 5)) if whole else rng.uniform(1, longest, (2, 5))
    return [np.array(make(*row[equal]), complex) for row in lengths]


def pin_grid(n):
    """n x n points that are evenly spaced inside the unit square."""
    x = np.arange(1, n + 1) / (n + 1)
    return (x + 1j * x[:, None]).ravel()


def rectangle(width):
    return np.array([0, width, width + 1j, 1j])


def exact_pair(rng, kind):
    """Two polygons, and the true K between them."""
    if kind in ("necks", "notches"):
        return stretch_pair(rng, rooms(rng) if kind == "necks" else notched(rng))
    e, a, K = 10 ** rng.uniform(-9, -1), rng.uniform(0.1, 0.9), rng.choice([1, 1.5, 4])
    P = kite(e, a) if kind == "kites" else v_notch(e, rng.choice([a, None]))
    return P, rectangle(K), K


EXACT = ["kites", "V notches", "notches", "necks"]


def braided_sphere(rng):
    """A sphere with 4 to 8 punctures, and a braid of up to four letters."""
    finite = rng.integers(3, 8)
    points = rng.normal(size=finite) + 1j * rng.normal(size=finite)
    letters = rng.integers(1, 5)
    word = rng.integers(1, finite, letters) * rng.choice([-1, 1], letters)
    return tmviz.Sphere([*points, np.inf]), word.tolist()


def inside(domain, count, seed=0):
    """Random points of a domain, around its finite punctures."""
    v = getattr(domain, "vertices", domain.punctures)
    v, rng = v[np.isfinite(v)], np.random.default_rng(seed)
    low, high = v.real.min() + 1j * v.imag.min(), v.real.max() + 1j * v.imag.max()
    size = high - low + 1j * (high.imag == low.imag)
    found = np.zeros(0, complex)
    while len(found) < count:
        z = low + rng.random((count + 50, 2)) @ [size.real, 1j * size.imag]
        found = np.append(found, z[domain.contains(z)])
    return found[:count]
