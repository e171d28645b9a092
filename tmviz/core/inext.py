"""INEXT: the least max |ν| among the ν that pair with every differential as μ does."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ConvergenceError, InputError
from .base import Array, complex_array
from .threads import one_thread


class Infinitesimal(NamedTuple):
    """ν on each triangle; k = max |ν|; and c, where ν = k |φ| / φ for φ = Σ c_i φ_i of norm 1."""

    nu: Array
    k: float
    c: Array


@one_thread()
def inext(A: ArrayLike, mu: ArrayLike, real: bool = False, solver: str = "dual") -> Infinitesimal:
    """Minimise max |ν| subject to ν A = μ A, where A[j, i] is the integral of φ_i on triangle j.

    With `real`, as on polygons, only the real parts must agree, and c is real. The solver "cvxpy"
    runs the paper's program; "dual" solves for the few c_i, and is far faster.

    >>> inext([[1], [3]], [0.4, 0]).nu.real.round(6)
    array([0.1, 0.1])
    """
    A, mu = complex_array(A), complex_array(mu)
    if (
        A.ndim != 2
        or mu.shape != A.shape[:1]
        or not (np.isfinite(A).all() and np.isfinite(mu).all())
    ):
        raise InputError(
            f"A has shape {A.shape} and μ has {mu.shape}. Both must be finite, with a row of A and "
            "a value of μ for each triangle."
        )
    if solver not in ("dual", "cvxpy"):
        raise InputError(f'Unknown solver {solver!r:.40}. Use "dual" or "cvxpy".')
    B = A if real else np.hstack([A, 1j * A])
    b = (mu @ B).real
    if not b.any():
        return Infinitesimal(np.zeros_like(mu), 0.0, np.zeros(A.shape[1]))
    nu, c = dual(B, b) if solver == "dual" else _program(B, b)
    c = c / np.abs(B @ c).sum()
    c = c if real else c[: A.shape[1]] + 1j * c[A.shape[1] :]
    return Infinitesimal(nu, float(np.abs(nu).max()), c)


def _program(A: Array, b: Array) -> tuple[Array, Array]:
    """The paper's program, with cones in place of its squared constraints."""
    import cvxpy as cp

    scale = np.abs(A).mean(axis=0)
    nu, k = cp.Variable((2, len(A))), cp.Variable()
    equivalent = nu[0] @ (A.real / scale) - nu[1] @ (A.imag / scale) == b / scale
    problem = cp.Problem(cp.Minimize(k), [equivalent, cp.SOC(k * np.ones(len(A)), nu, axis=0)])
    problem.solve(solver=cp.CLARABEL)
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise ConvergenceError(f'cvxpy ended with status {problem.status}. Try solver="dual".')
    return nu.value[0] + 1j * nu.value[1], -equivalent.dual_value / scale


def dual(A: Array, b: Array, tol: float = 1e-9, sharp: bool = False) -> tuple[Array, Array]:
    """ν, and the real c that minimises Σ |q|, q = A c, subject to c·b = 1.

    Newton's method on Σ √(|q|² + ε²) as ε shrinks. The unit vectors w = q / |q| are unknowns of
    their own, which keeps the steps long where q vanishes (Chan, Golub and Mulet's device).
    With `sharp`, go on until q is right also where it is too small to matter for ν's norm.
    """
    scale = np.abs(A).sum(axis=0) + 1e-300
    At, b = np.ascontiguousarray((A / scale).T), b / scale
    size = np.abs(b).max()
    X, Y, b = At.real.copy(), At.imag.copy(), b / size
    flat, sizes = At.view(float), np.abs(At)
    rows = sizes.sum(axis=0) + 1e-150
    c = np.linalg.lstsq((flat / rows.repeat(2)) @ flat.T, b)[0]
    c /= c @ b
    q = (c @ flat).view(complex)
    smooth, w, eps = rows * np.abs(q).sum() / rows.sum(), np.zeros_like(q), 0.1
    for _ in range(200):
        if sharp:  # follow the local size of q, which may span more digits than a float has
            smooth = np.abs(c) @ sizes + 1e-150
        norm = np.hypot(np.abs(q), eps * smooth)
        u = q / norm
        along_u = X * u.real + Y * u.imag
        bend = ((X * w.real + Y * w.imag) / norm) @ along_u.T
        H = (flat / norm.repeat(2)) @ flat.T - (bend + bend.T) / 2
        g = along_u.sum(axis=1)
        H += np.diag(1e-14 * H.diagonal() + 1e-100) + norm.sum() * np.outer(b, b)
        to_b, to_g = np.linalg.solve(H, np.column_stack([b, g])).T
        multiplier = (b @ to_g) / (b @ to_b)
        dc = multiplier * to_b - to_g
        dq = (dc @ flat).view(complex)
        w = u + (dq - (w * (u.conj() * dq).real + u * (w.conj() * dq).real) / 2) / norm
        excess = np.abs(w).max() * np.abs(q).sum() / multiplier - 1  # the duality gap
        if excess < tol and not (
            sharp and np.mean(np.abs(dq) > 0.2 * norm) + np.mean(np.abs(u) < 0.9) > 0.04
        ):
            break
        w /= np.maximum(np.abs(w), 1)
        t = 1.0
        while t > 1e-3 and np.hypot(np.abs(q + t * dq), eps * smooth).sum() > norm.sum() * (
            1 + 1e-14
        ):
            t /= 2
        c, q, eps = (
            c + t * dc,
            q + t * dq,
            max(eps * (0.1 if t == 1 else 0.7), 1e-7 if sharp else tol / 100),
        )
    if not excess < max(tol, 1e-6):
        raise ConvergenceError(f'INEXT left a duality gap of {excess:.1e}. Try solver="cvxpy".')
    return w.conj() * size / multiplier, c / scale
