"""`teichmuller_disk`."""

from dataclasses import dataclass
from numbers import Number

import numpy as np

from ..errors import InputError
from ..maps.teichmuller import TeichmullerMap, geodesic
from ..trajectories.quadratic_differential import QuadraticDifferential

MAX_RADIUS = np.tanh(10)  # `geodesic` goes no further


@dataclass(frozen=True, eq=False)
class TeichmullerDisk:
    """The maps with μ = w |φ| / φ. Call it with w."""

    phi: QuadraticDifferential

    def __call__(self, w: complex) -> TeichmullerMap:
        if not (isinstance(w, Number) and abs(w) < MAX_RADIUS):
            raise InputError(f"w must be a number with |w| < 1, not {w!r:.40}.")
        if w.imag and self.phi.domain.has_boundary:
            raise InputError(
                "A domain with a boundary has only the diameter of the disk, as φ dz² must stay "
                "real along the boundary. Give a real w, or use a Sphere."
            )
        turn = np.conj(w) / abs(w) if w.imag else -1 if w.real < 0 else 1
        return geodesic(self.phi * turn, np.arctanh(abs(w)))

    def __repr__(self) -> str:
        return f"teichmuller_disk({self.phi!r})"


def teichmuller_disk(phi: QuadraticDifferential) -> TeichmullerDisk:
    """The Teichmüller disk of a differential: all the stretches of its flat picture.

    The disk is a copy of the hyperbolic plane. The Teichmüller distance between its points v and w
    is artanh |(v - w) / (1 - conj(v) w)|.

    Parameters
    ----------
    phi : QuadraticDifferential
        A differential on a sphere. With a boundary, only real w are possible.

    Returns
    -------
    callable
        It takes a number w with |w| < 1, and gives the `TeichmullerMap` with μ = w |φ| / φ. It can
        also be given to a `SpacePlot`.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> disk = teichmuller_disk(tmviz.basis(tmviz.Sphere([0, 1, 1j, 2 + 1j, np.inf]))[0])
    >>> round(disk(0.5j).K, 9), round(tmviz.teichmuller_map(disk(0.5j), disk(-0.5j)).K, 8)
    (3.0, 9.0)
    """
    if not isinstance(phi, QuadraticDifferential):
        raise InputError("A disk needs a quadratic differential, such as basis(domain)[0].")
    phi.factored  # noqa: B018 (it refuses a differential that is zero)
    return TeichmullerDisk(phi)
