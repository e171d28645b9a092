"""The least L¹ norm on a hyperplane: the dual of the convex problem in paper/inext.py."""

import numpy as np

from ...errors import ConvergenceError
from .arrays import Array
from .work import Work, run_to_end

ROUNDS = 200  # only a cap
SHARP_ROUNDS = 20  # with `sharp`, what has not converged by then is mostly lost in rounding
ACCEPTED = 1e-6  # a duality gap that rounding may leave, far below the error of any mesh
SHRINK = 0.1, 0.7  # of ε: fast after a full Newton step, gently after one that had to be cut
# With `sharp`: the least ε, and the share of rows that need not converge, as at zeros of q.
FROM_SCRATCH, FROM_START = (1e-7, 0.04), (1e-12, 0.004)


def dual(
    A: Array, b: Array, tol: float = 1e-9, sharp: bool = False, start: Array | None = None
) -> tuple[Array, Array]:
    """Minimise Σ |q| for q = A c over real c with c·b = 1, to a relative duality gap of `tol`.

    Return the solution ν of Re(ν A) = b with the least max |ν|, and c. With `sharp`, go on until q
    is right also where it is too small to matter for ν's norm. `start` is a q near the solution.
    With it, q = start + A c and c·b = 0, so that q keeps its digits where the terms of A c cancel.
    """
    return run_to_end(solve_dual(A, b, tol, sharp, start))


def solve_dual(
    A: Array, b: Array, tol: float = 1e-9, sharp: bool = False, start: Array | None = None
) -> Work[tuple[Array, Array]]:
    """`dual` as `Work`: Newton's method on Σ √(|q|² + (ε s)²), for q of size s, as ε shrinks.

    The unit vectors w = q / |q| are unknowns of their own, which keeps the steps long where q
    vanishes (Chan, Golub and Mulet's device). At the end, ν is a multiple of conj(w).
    """
    scale = np.abs(A).sum(axis=0) + 1e-300
    At, b = np.ascontiguousarray((A / scale).T), b / scale
    size = np.abs(b).max()
    X, Y, b = At.real.copy(), At.imag.copy(), b / size
    flat, sizes = At.view(float), np.abs(At)
    rows = sizes.sum(axis=0) + 1e-150
    if start is None:
        c = np.linalg.lstsq((flat / rows.repeat(2)) @ flat.T, b)[0]  # least Σ |q|² / rows
        c, start, eps, (finest, share) = c / (c @ b), 0 * At[0], SHRINK[0], FROM_SCRATCH
    else:
        c, eps, (finest, share) = 0 * b, FROM_START[0], FROM_START
    q, w = start + (c @ flat).view(complex), np.sign(start)
    s = rows * np.abs(q).sum() / rows.sum()
    for done in range(3 * SHARP_ROUNDS if sharp else ROUNDS):
        yield done / ROUNDS
        if sharp:  # follow the local size of q, which may span more digits than a float has
            s = np.abs(start) + np.abs(c) @ sizes + 1e-150
        norm = np.hypot(np.abs(q), eps * s)
        u = q / norm
        along_u = X * u.real + Y * u.imag
        bend = ((X * w.real + Y * w.imag) / norm) @ along_u.T
        H = (flat / norm.repeat(2)) @ flat.T - (bend + bend.T) / 2
        dc, multiplier = _on_hyperplane(H, along_u.sum(axis=1), b, norm.sum())
        dq = (dc @ flat).view(complex)
        moving = np.abs(dq) / norm + np.abs(w - u)
        w = u + (dq - (w * (u.conj() * dq).real + u * (w.conj() * dq).real) / 2) / norm
        gap = np.abs(w).max() * np.abs(q).sum() / abs(np.vdot(w, q).real) - 1
        blurred = sharp and _unconverged_share(moving, u) > share
        if gap < tol and (done > SHARP_ROUNDS or not blurred):
            c = c + dc * (sharp and not blurred)
            break
        w /= np.maximum(np.abs(w), 1)
        t = _step_length(q, dq, eps * s, norm.sum())
        c = c + t * dc
        q = start + (c @ flat).view(complex)  # q + t dq would keep the rounding of an earlier q
        eps = max(eps * SHRINK[t < 1], finest if sharp else tol / 100)  # ε adds about ε to the gap
    if not gap < max(tol, ACCEPTED):
        raise ConvergenceError(f"INEXT left a duality gap of {gap:.1e}.")
    return w.conj() * size / multiplier, c / scale


def _on_hyperplane(H: Array, gradient: Array, b: Array, value: float) -> tuple[Array, float]:
    """Newton's step that keeps c·b, and its Lagrange multiplier.

    A norm is flat along c itself, so H is singular there. Adding b bᵀ mends that, and does not
    change the step. The diagonal, at the level of rounding, is for dependent columns.
    """
    H += np.diag(1e-14 * H.diagonal() + 1e-100) + value * np.outer(b, b)
    to_b, to_gradient = np.linalg.solve(H, np.column_stack([b, gradient])).T
    multiplier = (b @ to_gradient) / (b @ to_b)
    return multiplier * to_b - to_gradient, multiplier


def _step_length(q: Array, dq: Array, smoothing: Array, value: float) -> float:
    """Halve the step, up to ten times, until the sum does not rise by more than rounding."""
    t = 1.0
    while t > 2**-10 and np.hypot(np.abs(q + t * dq), smoothing).sum() > value * (1 + 1e-14):
        t /= 2
    return t


def _unconverged_share(moving: Array, u: Array) -> float:
    """The share of rows where q or w still moves by a fifth, or smoothing takes a tenth off |u|."""
    return float(np.mean(moving > 0.2) + np.mean(np.abs(u) < 0.9))
