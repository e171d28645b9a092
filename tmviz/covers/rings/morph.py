"""The conformal map of a ring that lies between two others, and has a given modulus.

It has the prevertices of both. The corners of the first straighten as those of the second form.
Such a mixture does not close up, so its angles are then changed a little.
"""

from collections.abc import Callable

import numpy as np

from ...core.numerics.arrays import Array
from ...errors import ConvergenceError
from .chart import RingChart, StripChart
from .form import DECAY, RingForm, wrapped
from .parameters import halves

COINCIDENT = 1e-9  # a prevertex of each end is one point, if they are this close
STEPS = 30  # of Newton's method to close the ring; about four are needed
NOT_CLOSED = "No ring with the corners of both ends was found at this time. Choose another t."


def mixed_chart(
    ends: list[tuple[RingChart, float]], t: float, H: float, inverter: Callable[[], StripChart]
) -> tuple[RingChart, float]:
    """The chart of height H that is a fraction t of the way between two others.

    Each is given with the u that is to be ζ = 0, and so is the result.
    """
    x, gaps, beta = zip(*(_boundary(ends, t, side) for side in (0, 1)))
    shift, count = float(wrapped(np.array(x[1] - x[0]))), len(gaps[0])
    form = _closed(RingForm(np.concatenate(gaps), np.concatenate(beta), count, H, shift))
    (P, p), (Q, q) = ends
    origin, vertices = p + t * float(wrapped(np.array(q - p))), _vertices(form)
    factor = 1j * np.exp(1j * (origin + x[0]))
    outlines = [chart.vertices[~chart.form.inner] for chart in (P, Q)]
    (c, r), (d, s), (e, size) = map(centre_and_size, [*outlines, factor * vertices[:count]])
    scale = r ** (1 - t) * s**t / size
    vertices = (1 - t) * c + t * d + scale * (factor * vertices - e)
    return RingChart(form, scale * factor, vertices, max(P.error, Q.error), inverter), origin


def _boundary(
    ends: list[tuple[RingChart, float]], t: float, side: int
) -> tuple[float, Array, Array]:
    """One boundary's first prevertex in ζ, its gaps, and its exponents."""
    rows = []
    for end, (chart, origin), weight in zip((0, 1), ends, (1 - t, t)):
        part = chart.form.parts[side]
        x, gaps = chart.prevertices[part].real - origin, chart.form.gaps[part]
        rows.append(np.array([x, gaps, weight * chart.form.beta[part], np.full(len(x), end)]))
    # Start in the widest gap, so that no crowded cluster is split. Within one, keep the order.
    places = np.sort(np.hstack(rows)[0] % (2 * np.pi))
    widths = np.diff(places, append=places[0] + 2 * np.pi)
    start = places[widths.argmax()] + widths.max() / 2
    for i, row in enumerate(rows):
        row[0] = (row[0] - start) % (2 * np.pi)
        rows[i] = np.roll(row, -1 - np.argmax(row[0] + row[1] > 2 * np.pi), axis=1)
        rows[i][0] = np.maximum.accumulate(rows[i][0])
    x, own, beta, end = np.hstack(rows)[:, np.argsort(np.hstack(rows)[0], kind="stable")]
    same = end == np.roll(end, -1)
    gaps = np.where(same, own, np.diff(x, append=x[0] + 2 * np.pi))
    first = np.flatnonzero(np.roll(same | (gaps > COINCIDENT), 1))
    gaps = np.add.reduceat(gaps, first)
    return float(start + x[0]), gaps * (2 * np.pi / gaps.sum()), np.add.reduceat(beta, first)


def _closed(form: RingForm) -> RingForm:
    """Change the exponents, in proportion to their sizes, until the ring closes up."""
    count, size = int(form.inner.argmax()), np.abs(form.beta)
    changes = []
    for on in (~form.inner, form.inner):
        for wave in (np.cos(form.u.real), np.sin(form.u.real)):
            changes.append(on * size * (wave - np.average(wave, weights=on * size)))

    def with_beta(beta: Array) -> RingForm:
        return RingForm(form.gaps, beta, count, form.H, form.shift)

    # On this line the trapezoidal rule is exact to rounding, and log g' is linear in the exponents.
    depth = min(form.H / 2, 1)
    x = np.linspace(0, 2 * np.pi, 8 + int(DECAY / depth), endpoint=False)
    line = form.anchored(x + 1j * (form.H - depth))
    logs = form.log_value(line)
    rates = np.array([with_beta(form.beta + change).log_value(line) - logs for change in changes])
    c = np.zeros(len(changes))
    for _ in range(STEPS):
        values = np.exp(logs + c @ rates)
        miss, J = values.sum() / np.abs(values).sum(), rates @ values / np.abs(values).sum()
        if abs(miss) < 1e-14 and (beta := form.beta + c @ changes).min() > -1:
            return with_beta(beta)
        step = np.linalg.lstsq([J.real, J.imag], [miss.real, miss.imag], rcond=1e-10)[0]
        c -= step / max(np.abs(step @ rates).max(), 1)
    raise ConvergenceError(NOT_CLOSED)


def _vertices(form: RingForm) -> Array:
    """The images of the prevertices under ∫ form, from the first."""
    tails, count = np.arange(len(form.u)), int(form.inner.argmax())
    heads = np.concatenate([np.roll(tails[part], -1) for part in form.parts])
    nearest = count + int(np.abs(form.D[0, count:]).argmin())
    points = halves(form, np.append(tails, 0), np.append(heads, nearest))
    sides = np.subtract(*np.split(form.integrate(points, along_sides=True).value, 2))
    outer, inner = (np.cumsum(sides[:-1][part]) - sides[:-1][part] for part in form.parts)
    return np.append(outer, inner - inner[nearest - count] + sides[-1])


def centre_and_size(z: Array) -> tuple[complex, float]:
    """The centroid of a closed line, and its spread. More vertices on it change neither."""
    sides = np.roll(z, -1) - z
    centre = np.average(middles := z + sides / 2, weights=np.abs(sides))
    squares = np.abs(middles - centre) ** 2 + np.abs(sides) ** 2 / 12
    return complex(centre), float(np.sqrt(np.average(squares, weights=np.abs(sides))))
