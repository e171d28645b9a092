"""One shot: a flow, how it misses its aim, and the Newton step that corrects φ and h."""

import numpy as np

from ..differentials.rational import Factored, pivot
from ..numerics.anchored import spacing, with_points
from ..numerics.arrays import Array
from ..numerics.immutable import cached
from ..numerics.tree import Tree
from .flow import Flow
from .pivot import pivot_pairs

# Limits on the miss, which the package's opening defines.
NEAR = 3e-2  # near enough to tell the homotopy class, and to start the final convergence
MAX_MISS = 1e-6  # the largest miss accepted in a result; about the error of images where φ is heavy
TOL = 1e-11  # the miss to aim for: ten digits, and one to spare
FLOOR = 10 * TOL  # rounding may keep a miss this high, so it is not worth much effort
NOISE = 2e-14  # a part of the residual that is this small may be only rounding
LIMIT = 1e-9  # on the relative error of K
SHRINK, GROW = 2 / 3, 2.0  # one step changes h by a factor of 3 at most, so keeps it positive
MAX_MOVE = 2.0  # the longest move of a zero, in its log offset; longer ones led to costly flows


class Shot:
    """A flow with the pivot l, compared with an aim.

    `tree` joins the aim's punctures, and `goal` is the change in its log edges that reaches them.
    A step x has a number for each of the flow's `directions`, and then δh / h. To first order it
    changes the residual r by J x.
    """

    def __init__(self, path: Flow, l: int, tree: Tree, goal: Array):
        self.flow, self.l = path, l
        i, j, signs = pivot_pairs(l, path.start.m, tree.head, tree.tail)
        r = (signs * path.turns[i, j]).sum(axis=0) - goal
        J = (signs[..., None] * path.derivatives(i, j)).sum(axis=0)
        # The end's size and direction are free. So is the norm of φ: the last row keeps it.
        self.residual, J = r - r.sum() / len(r), J - J.sum(axis=0) / len(r)
        self.r = np.concatenate([self.residual.real, self.residual.imag, [0]])
        self.J = np.concatenate([J.real, J.imag, [path.growth * min(path.h, 1)]])
        self.J[:, -1] *= path.h
        self.miss = max(float(np.sqrt(self.r @ self.r)), path.tol)  # a coarse flow proves no less
        if not np.isfinite(self.miss + self.J.sum()):
            raise np.linalg.LinAlgError

    @cached
    def phi(self) -> Factored:
        """φ at the start, with the pivot undone."""
        return pivot(self.flow.start, self.l)

    @cached
    def _svd(self) -> tuple[Array, Array, Array]:
        return np.linalg.svd(self.J, full_matrices=False)

    def step(self, noise: float = NOISE, residual: Array | None = None, s: float = 1) -> Array:
        """Newton's step x, cut short if h would change too much.

        It leaves out each direction in which the residual is below `noise`, unless the step is so
        short there that its square is smaller still. Another shot's r may be given as `residual`.
        Damping by s < 1 shortens the step only in the directions in which it is longest.
        """
        U, sigma, V = self._svd
        r = self.r @ U
        seen = (np.abs(r) > noise) & (sigma > 0) | (sigma**2 > np.abs(r))
        r = r if residual is None else residual @ U
        parts = r[seen] / sigma[seen]
        longest = s * min(np.abs(parts).max(initial=0), MAX_MOVE) if s < 1 else np.inf
        x = -np.clip(parts, -longest, longest) @ V[seen]
        return x / max(-x[-1] / SHRINK, x[-1] / GROW, 1)

    @property
    def unexplained(self) -> float:
        """What the Newton step leaves of the miss, to first order."""
        return float(np.linalg.norm(self.r + self.J @ self.step()))

    @property
    def error(self) -> float:
        """Estimate the error of h from above. It is at most the miss, and often far less.

        The gradient of the distance is φ at the end. So δh is all of the first order, and the
        rest is at most the miss times the change in φ.
        """
        if self.miss < FLOOR:
            return self.miss
        x, phi = self.step(), self.flow.start
        rest = self.miss * self.change(x) + TOL
        if len(phi.D) < 2 * phi.m - 3:  # merged zeros cannot make every change of φ
            rest += self.unexplained
        return min(self.miss, float(abs(x[-1]) * self.flow.h + rest))

    @property
    def is_accurate(self) -> bool:
        """Whether it gives K to ten digits, and images to about six where φ is heavy."""
        return self.miss < MAX_MISS and 2 * self.error < LIMIT / 2  # half is left for the charts

    def length(self, x: Array) -> float:
        """The longest move of a zero in the step x, over its distance from its neighbour."""
        moves, phi = self.flow.directions[:-1] @ x[:-1], self.flow.start
        return float((np.abs(moves) / spacing(phi.D)[phi.m :]).max(initial=abs(x[-1])))

    def change(self, x: Array) -> float:
        """A step's size: the norm of δh / h and of δφ / φ beside each puncture, heavy or not."""
        D, m = self.phi.D, self.flow.start.m
        beside = self.relative_change(x, D[:m] + 0.5j * spacing(D[:m, :m])[:, None])
        return float(np.linalg.norm(np.append(beside, x[-1])))

    def relative_change(self, x: Array, offsets: Array) -> Array:
        """δφ / φ for the step x, at points with these offsets from the zeros and poles of `phi`."""
        phi, m, change = self.phi, self.flow.start.m, self.flow.directions @ x[:-1]
        inverse = 1 / offsets[:, m:]
        if self.l < m:  # the moves are in the flow's coordinate
            inverse = inverse * offsets[:, [self.l]] * phi.D[m:, self.l]
        return change[-1] - inverse @ (phi.order[m:] * change[:-1])

    def by_zeros(self, x: Array) -> Factored:
        """Apply the step x to φ's zeros: straight if near one puncture, else in log offsets.

        This shrinks a cluster of zeros, or slides one along a neck, without overshooting.
        """
        phi, change = self.flow.start, self.flow.directions @ x[:-1]
        far, moves = np.abs(phi.offsets) == phi.scales, change[:-1]
        moves = moves + _pair_correction(phi, moves)
        u = moves[far] / phi.offsets[far]
        moves[far] = phi.offsets[far] * np.expm1(u / np.maximum(np.abs(u) / MAX_MOVE, 1))
        m, shift = phi.m, np.append(np.zeros(phi.m), moves)
        new = Factored(phi.D + (shift[:, None] - shift), phi.order, phi.log_C + change[-1], m)
        # A zero that has moved far inwards has kept a different rounding in each of its offsets.
        return Factored(with_points(phi.D[:m, :m], new.home, new.offsets), new.order, new.log_C, m)


def _pair_correction(phi: Factored, moves: Array) -> Array:
    """What makes the square of a close pair's gap linear in the step, so that it can pass 0."""
    zeros, gaps = np.arange(len(moves)), phi.D[phi.m :, phi.m :] + np.diag(np.inf * phi.scales)
    other = np.abs(gaps).argmin(axis=1) if len(zeros) else zeros
    gap, u = gaps[zeros, other], (moves - moves[other]) / gaps[zeros, other]
    close = np.abs(gap) < np.abs(phi.offsets) / 2  # not a pair about a pole, which is to shrink
    close &= close[other] & (other[other] == zeros)
    return np.where(close, np.where(close, gap, 0) * (np.sqrt(1 + 2 * u) - 1 - u) / 2, 0)
