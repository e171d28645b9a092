"""Which point of one curve is which of another, by the elastic distance between them.

That is the distance between square roots of velocities (Srivastava, Klassen, Joshi and Jermyn),
to which we add that between the points. Dynamic programming finds its least over changes of pace.
"""

from typing import Any, NamedTuple

import numpy as np

from ..core.numerics.arrays import Array
from .curve import Curve

COARSE, FINE = 96, 480  # samples: with the first every start is tried, with the second the best few
RIVALS = 4  # starts that are kept, as a nearly symmetric shape has several good ones
OUTSIDER = 1.5  # times the best price, above which a start is dropped
STEPS = ((1, 1), (1, 2), (2, 1), (2, 3), (3, 2), (1, 3), (3, 1))  # so the pace is from 1/3 to 3
PLACE = 1.0  # the weight of the points against the velocities
UPRIGHT = 0.35  # a quarter turn costs this share more, so only shapes that look alike are turned


class Warp(NamedTuple):
    """Q at `t` is P at `s`; both rise by under 1. `turn` times Q lies on P, with the `misfit`."""

    s: Array
    t: Array
    turn: complex = 1
    misfit: float = 1

    def __call__(self, s: Any) -> Array:
        return s + np.interp(s, self.s, self.t - self.s, period=1)

    @property
    def inverse(self) -> "Warp":
        return Warp(self.t, self.s, 1 / self.turn, self.misfit)


def _price(misfit: Any, turn: Any) -> Any:
    return (misfit + 1e-9) * (1 + UPRIGHT * (1 - np.real(turn)))


def _turns(p: Array, q: Array) -> Array:
    return np.exp(1j * np.angle((p * q.conj()).sum(axis=-1)))


def _through(s: Array, t: Array) -> Warp:
    """The warp with an even pace between pairs of places, which are in cyclic order."""
    return Warp(s[0] + (s - s[0]) % 1, t[0] + (t - t[0]) % 1)


def by_keys(P: Curve, Q: Curve, s: Array, t: Array, shifts: Any) -> Warp:
    """Of the shifts of the places t against as many places s, the one that fits best."""
    warps = [_through(s, np.roll(t, -shift)) for shift in shifts]
    share = np.arange(8) / 8
    p, q = (
        np.array([X.at(x[:, None] + np.diff(x, append=x[0] + 1)[:, None] * share) for x in ends])
        for X, ends in ((P, [w.s for w in warps]), (Q, [w.t for w in warps]))
    )
    p, q = (z.reshape(len(warps), -1) for z in (p, q))
    turns = _turns(p, q)
    misfits = (np.abs(p - turns[:, None] * q) ** 2).mean(axis=1)
    return warps[_price(misfits, turns).argmin()]


def elastic(P: Curve, Q: Curve) -> Warp:
    starts = np.arange(COARSE) / COARSE
    turns = _turns(P.at(starts), Q.at(starts[:, None] + starts))
    warps = _warps(P, Q, COARSE, starts, turns)
    prices = np.array([_price(w.misfit, w.turn) for w in warps])
    dips = np.flatnonzero((prices <= np.roll(prices, 1)) & (prices <= np.roll(prices, -1)))
    best = dips[np.argsort(prices[dips], kind="stable")[:RIVALS]]
    best = best[prices[best] <= OUTSIDER * prices[best[0]] + 1 / COARSE]
    around = np.arange(-2, 3) / FINE
    turns = np.repeat([warps[i].turn for i in best], len(around))
    warps = _warps(P, Q, FINE, (starts[best, None] + around).ravel(), turns)
    return min(warps, key=lambda w: _price(w.misfit, w.turn))


def _warps(P: Curve, Q: Curve, n: int, starts: Array, turns: Array) -> list[Warp]:
    """For each start on Q, the best path through the table of pairs of n samples."""
    s = np.arange(n + 1) / n
    p, q = P.at(s), turns[:, None] * Q.at(starts[:, None] + s)
    u, v = ({k: _root_velocity(z, k) for k in (1, 2, 3)} for z in (p, q))
    costs = np.full((3, len(starts), n + 1), np.inf, np.float32)  # of the last three rows
    costs[0, :, 0] = 0
    chosen = np.zeros((n + 1, len(starts), n + 1), np.int8)
    for i in range(1, n + 1):
        options = np.full((len(STEPS), len(starts), n + 1), np.inf, np.float32)
        place = (PLACE / (2 * n) * np.abs(p[i] - q) ** 2).astype(np.float32)
        for option, (a, b) in zip(options, STEPS):
            if a <= i:
                agree = (u[a][i - a].conj() * v[b]).real
                option[:, b:] = costs[(i - a) % 3, :, :-b] + (a + b) * place[:, b:] - 2 * agree
        chosen[i], costs[i % 3] = options.argmin(axis=0), options.min(axis=0)
    warps = []
    for k, start in enumerate(starts):
        path = [(n, n)]
        while (i := path[-1][0]) > 0:
            a, b = STEPS[chosen[i, k, path[-1][1]]]
            path.append((i - a, path[-1][1] - b))
        x, y = np.array(path[:0:-1]).T
        turn = turns[k] * _turns(p[x], q[k, y])
        warps.append(Warp(x / n, start + y / n, turn, max(0, 2 + float(costs[n % 3, k, n]))))
    return warps


def _root_velocity(z: Array, k: int) -> Array:
    """Over k steps, on a curve scaled to the length 1."""
    chords = (z[..., k:] - z[..., :-k]) / np.abs(np.diff(z)).sum(axis=-1, keepdims=True)
    return (chords / np.sqrt(np.abs(chords) + 1e-300)).astype(np.complex64)
