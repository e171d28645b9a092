"""Slices that are hyperbolic planes: a Teichmüller disk, and the whole space of four punctures."""

from collections.abc import Callable, Iterator

import numpy as np

from ..core.domains.domain import Domain
from ..core.numerics.arrays import Array
from ..core.numerics.immutable import cached
from ..maps.teichmuller import TeichmullerMap
from ..trajectories.quadratic_differential import QuadraticDifferential, basis
from .disk import TeichmullerDisk
from .rays import CIRCLE, Rays
from .slices import REACH, Place, Segment, Slice

TIE = 1e-9  # a τ this near the edge of the fundamental domain counts as inside it


class DiskSlice(Rays):
    """The Teichmüller disk of φ. A position is the w of `teichmuller_disk`, or a function of it."""

    has_all_circles = True

    @staticmethod
    def _names(dimension: int) -> tuple[str, str]:
        return (
            "A Teichmüller disk",
            f"The space has {dimension} dimensions. This is one surface in it: the maps with "
            "μ = w |φ| / φ, for one φ. It is a hyperbolic plane.",
        )

    @cached
    def psi(self) -> QuadraticDifferential:
        return -1j * self.phi

    def from_disk(self, w: Array | complex) -> Array:
        """The position of the point w."""
        return np.asarray(w)

    def to_disk(self, z: complex) -> complex:
        """The inverse of `from_disk`."""
        return z

    def label(self, z: complex) -> str:
        return f"w = {_rounded(z)}"

    def _locate(self, f: TeichmullerMap) -> Place:
        direction, inside = self._direction(f)
        return Place(complex(self.from_disk(f.k * direction)), inside)

    def _map_to(self, z: complex) -> TeichmullerMap:
        return TeichmullerDisk(self.phi)(self.to_disk(z))

    def nearest(self, z: complex) -> complex:
        return z / max(abs(z) / np.tanh(REACH), 1)

    def segment(self, f: TeichmullerMap, g: TeichmullerMap) -> Segment:
        (p, first), (q, second) = self.place(f), self.place(g)
        if not (first and second):
            radial = not (f.distance and g.distance)
            length = f.distance + g.distance if radial else Slice.segment(self, f, g).length
            return Segment(np.array([p, q]), length, inside=False)
        v, w = self.to_disk(p), self.to_disk(q)
        # 1 - |v|² and 1 - |w|² come from the distances, which have all their digits.
        length = np.arcsinh(abs(v - w) * np.cosh(f.distance) * np.cosh(g.distance))
        path = np.sign(_moved(w, -v)) * np.tanh(np.linspace(0, length, 61))
        return Segment(self.from_disk(_moved(path, v)), float(length))

    def circle(self, f: TeichmullerMap, radius: float) -> Array:
        # A hyperbolic circle is a Euclidean one. Drawn as that, its points are evenly spaced.
        centre = self.to_disk(self.place(f).z)
        ends = _moved(np.tanh(radius) * np.exp(2j * np.pi * np.arange(3) / 3), centre)
        return _circle_through(*self.from_disk(ends))

    def ball(self, f: TeichmullerMap) -> Array:
        return Slice.ball(self, f)


class ModularPlane(DiskSlice):
    """Four punctures. The torus that folds onto the sphere has the lattice Z + τZ.

    The position is τ, or else, if not `half_plane`, its image (τ - i) / (1 - iτ) in the disk.
    """

    def __init__(self, base: Domain, half_plane: bool = True):
        phi, self.tau = _torus(basis(base)[0])
        super().__init__(phi)
        self.half_plane = half_plane

    @staticmethod
    def _names(dimension: int) -> tuple[str, str]:
        return (
            "The space of four punctures",
            "This is the whole space: the hyperbolic plane. A twist carries each tile to another "
            "of its colour.",
        )

    def of_tau(self, tau: Array) -> Array:
        """The position of τ."""
        return tau if self.half_plane else (tau - 1j) / (1 - 1j * tau)

    def tau_at(self, z: complex) -> complex:
        """The inverse of `of_tau`."""
        return z if self.half_plane else (z + 1j) / (1 + 1j * z)

    def from_disk(self, w: Array | complex) -> Array:
        """The stretch ζ + w conj(ζ) takes the lattice 1, τ to this one."""
        return self.of_tau(np.asarray((self.tau + w * self.tau.conjugate()) / (1 + w)))

    def to_disk(self, z: complex) -> complex:
        tau = self.tau_at(z)
        return (self.tau - tau) / (tau - self.tau.conjugate())

    def label(self, z: complex) -> str:
        return f"τ = {_rounded(self.tau_at(z))}"

    def nearest(self, z: complex) -> complex:
        if not self.half_plane:
            return super().nearest(z)
        return complex(z.real, max(z.imag, np.exp(-2 * REACH)))

    def tiles(self, is_seen: Callable[[Array], bool]) -> Iterator[Array]:
        """Outlines of the images of the right half of the modular group's fundamental domain.

        The search goes on from each tile for which `is_seen` holds.
        """
        up, around = 1 / np.linspace(1, 1e-2, 12) ** 2, np.linspace(np.pi / 2, np.pi / 3, 5)
        half = np.concatenate([1j * up[::-1], np.exp(1j * around), 0.5 + 0.75**0.5 * 1j * up])
        todo, found = [(1, 0, 0, 1)], {(1, 0, 0, 1)}
        while todo:
            a, b, c, d = todo.pop()
            if is_seen(tile := self.of_tau((a * half + b) / (c * half + d))):
                yield tile
                for m in ((a, a + b, c, c + d), (a, b - a, c, d - c), (b, -a, d, -c)):
                    m = max(m, (-m[0], -m[1], -m[2], -m[3]))
                    todo += [] if m in found else [m]
                    found.add(m)


def _torus(phi: QuadraticDifferential) -> tuple[QuadraticDifferential, complex]:
    """The multiple of φ whose periods are 1 and τ, and that τ. It is in the fundamental domain."""
    form = phi.factored.merged(TIE, TIE)
    first, second = np.exp(form.tree.periods(form.root)[0])
    while True:  # Gauss's reduction
        second *= np.sign((second / first).imag)
        second -= first * np.floor((second / first).real + 0.5 - TIE)
        if abs(second / first) > 1 - TIE:
            return phi / complex(first**2), complex(second / first)
        first, second = second, first


def _moved(w: Array | complex, centre: complex) -> Array:
    """The translation of the hyperbolic disk that takes 0 to the centre."""
    return np.asarray((w + centre) / (1 + np.conj(centre) * w))


def _circle_through(a: complex, b: complex, c: complex) -> Array:
    u = (c - a) / (b - a)
    centre = a + (b - a) * (u - abs(u) ** 2) / (2j * u.imag)
    return centre + (a - centre) * CIRCLE


def _rounded(z: complex) -> str:
    x, y = (round(part, 3) + 0.0 for part in (z.real, z.imag))
    return f"{x:.3f} {'-' if y < 0 else '+'} {abs(y):.3f}i".replace("-", "−")
