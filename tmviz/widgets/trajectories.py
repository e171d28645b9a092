"""TrajectoryPlot: the foliations of a quadratic differential."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import param

from ..core.domains.domain import Domain
from ..core.domains.polygon import as_domain
from ..covers.maps import CoverMap
from ..errors import InputError
from ..maps.composition import Composition
from ..maps.domain_map import DomainMap
from ..plots.globe import globe_picture
from ..plots.picture import Picture
from ..plots.sampling import Quality
from ..plots.trajectories import FOLIATIONS, differential_picture, trajectory_picture
from ..quasiconformal.result import BeltramiMap
from ..trajectories.quadratic_differential import QuadraticDifferential, basis
from . import controls as ui
from .base import Editable
from .controls import Control, StatusLine
from .view import Job
from .views import MapArgument, MapView
from .worker import Progress


class TrajectoryPlot(MapView):
    """The horizontal and vertical trajectories of a quadratic differential.

    Click to trace the leaves through a point. Each parameter can be assigned later, except `target`
    and `height`.

    Parameters
    ----------
    map : TeichmullerMap, Step, QuadraticDifferential, domain or parameter, optional
        A map shows φ on its source and ψ on its target. A step or a differential shows one
        differential, and a domain shows a mix of its basis. If `target` is given, this is the
        source of a map.
    target : Domain or list of points, optional
        If it is given, the map is solved for at once.
    foliation : {"both", "horizontal", "vertical", "checkerboard"}
        Which leaves to draw.
    leaves : int
        How densely to draw them, from 4 to 60.
    critical : bool
        Whether to draw the critical graph.
    seeds : list of complex
        Points of the source through which to trace further leaves.
    mix : bool
        Whether to show a mix of the source's basis, whatever `map` is. Giving `weights` at the
        start turns it on.
    weights : list of float
        The coefficients of `tmviz.basis` in the mix; missing ones are 0. On a sphere, the real
        parts come first and then the imaginary parts.
    globe : bool
        Whether to show a sphere as a globe.
    turn : int
        The angle by which the globe is turned about its axis, in degrees.
    height : int
        The height of the plots, in pixels.
    marks : {True, "dots", False}
        How to show the punctures, as for `tmviz.draw`.
    overlays : list of layers
        Your own lines, dots and text on the source, as for `tmviz.draw`.
    theme : {"auto", "light", "dark"}
        "auto" follows the page.

    Examples
    --------
    >>> P = [0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j]
    >>> plot = TrajectoryPlot(P, weights=[0, 2])
    >>> bool(np.isclose(plot.phi(1 + 1j), 2 * basis(P)[1](1 + 1j)))
    True
    """

    foliation = param.Selector(
        objects={name.title().replace("Both", "Both foliations"): name for name in FOLIATIONS}
    )
    leaves = param.Integer(20, bounds=(4, 60), doc="How densely to draw the leaves.")
    critical = param.Boolean(True, doc="Draw the critical graph.")
    globe = param.Boolean(False, doc="Show a sphere as a globe.")
    turn = param.Integer(0, bounds=(-180, 180), doc="Of the globe about its axis, in degrees.")
    mix = param.Boolean(False, doc="Show a mix of the basis, whatever was given.")
    weights = param.List(
        [1.0], doc="Of tmviz.basis; on a sphere, the real and then the imaginary parts."
    )
    seeds = param.List([], doc="Points of the source through which to trace leaves.")

    _inputs = ("map", "foliation", "leaves", "critical", "mix", "weights", "seeds", "globe", "turn")
    _saved_inputs = ("foliation", "leaves", "critical", "mix", "weights", "globe", "turn")
    _accepts = DomainMap | CoverMap | QuadraticDifferential | Domain

    def __init__(
        self,
        map: MapArgument | QuadraticDifferential = None,
        target: Editable | None = None,
        **params: Any,
    ):
        map = as_domain(map) if isinstance(map, list | tuple | np.ndarray) else map
        super().__init__(map, target, **{"mix": "weights" in params, **params})

    @property
    def _domain(self) -> Domain:
        return getattr(self.map, "source", None) or getattr(self.map, "domain", self.map)

    @property
    def _in_plane(self) -> bool:
        """Only there is a basis to mix, a globe, and a checkerboard in ζ."""
        return not isinstance(self.map, CoverMap)

    @property
    def _mixing(self) -> bool:
        has_no_phi = self.map is self._domain or isinstance(self.map, BeltramiMap | Composition)
        return self.map is not None and self._in_plane and (self.mix or has_no_phi)

    @property
    def phi(self) -> QuadraticDifferential | None:
        """The differential that is shown on the source, or None if there is none."""
        self._require_leaders()
        if self._mixing:
            return _mixed(self._domain, self._weights())
        return getattr(self.map, "phi", self.map)

    def _weights(self) -> tuple[float, ...]:
        """`weights`, cut or padded with zeros to the real dimension of the differentials."""
        P = self._domain
        if not self._in_plane:
            return ()
        n = len(P.punctures) - 3
        n = n + len(P.landmarks) if P.has_boundary else 2 * n
        return tuple([*self.weights, *[0.0] * n][:n])

    @property
    def _shows_pair(self) -> bool:
        """Whether the picture has φ and ψ, and not one differential alone."""
        return not self._mixing and hasattr(self.map, "psi")

    @property
    def _on_globe(self) -> bool:
        return self.globe and self._is_sphere

    @property
    def _is_sphere(self) -> bool:
        return self.map is not None and self._in_plane and not self._domain.has_boundary

    @property
    def _hint(self) -> str:  # type: ignore[override]
        return "" if self._on_globe else "Click inside to trace a leaf."

    def _job(self, quality: Quality = "exact") -> Job:
        options = self.foliation, self.leaves, self.critical, tuple(self.seeds)
        f, P, weights = self.map, self._domain, self._weights() if self._mixing else None
        globe = partial(globe_picture, turn=self.turn) if self._on_globe else None
        if self._shows_pair:
            pair = globe or partial(trajectory_picture, quality=quality)
            return lambda _: pair(f, *options)

        def draw(_: Progress) -> Picture:
            phi = getattr(f, "phi", f) if weights is None else _mixed(P, weights)
            if phi is None:
                raise InputError("This step has ν = 0, and so no differential. Choose another.")
            if globe:
                return globe(phi, *options)
            return replace(differential_picture(phi, *options, flat=True), sides=[0])

        return draw

    def _preview_job(self) -> Job | None:
        return self._job("preview") if self._shows_pair and not self._on_globe else None

    def _view_state(self) -> dict[str, Any]:
        return super()._view_state() | {"pointer": None if self._on_globe else "tap"}

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        return super()._handlers() | {"tap": self._tapped}

    def _tapped(self, value: list[Any]) -> None:
        """Add a clicked point to the seeds, of which the last eight are kept."""
        on_second, z = value[0], complex(*value[1:])
        if on_second and not self._shows_pair:
            return
        z = complex(self.map.inverse(z)) if on_second else z
        if self._domain.contains(z):
            self._set(seeds=[*self.seeds[-7:], z])

    def _sliders(self) -> list[Control]:
        weights = self._weights() if self._mixing else ()
        n = len(weights) if not weights or self._domain.has_boundary else len(weights) // 2

        def move(i: int, weight: float) -> None:
            self._set(weights=[*weights[:i], float(weight), *weights[i + 1 :]])

        return [
            Control(
                "slider",
                f"weight {i}",
                f"{'i ' if i >= n else ''}φ{i % n + 1}",
                partial(move, i),
                {"value": float(weight), "min": -2, "max": 2, "step": 0.05},
            )
            for i, weight in enumerate(weights)
        ]

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        more = [ui.slider(self, "leaves", "Leaves"), ui.toggle(self, "critical", "Critical graph")]
        if self.map is None or (self._in_plane and self.map is not self._domain):
            more.append(ui.toggle(self, "mix", "Mix the basis"))
        sliders = self._sliders()
        room = 4 if len(sliders) <= 4 else 0  # more would crowd out the picture
        names = self.param.foliation.names.items()
        offered = {label: name for label, name in names if self._in_plane or name != "checkerboard"}
        bar = [ui.choice(self, "foliation", "Foliation", offered), *sliders[:room]]
        if self._is_sphere:
            bar.append(ui.toggle(self, "globe", "Globe"))
        if self._on_globe:
            bar.append(ui.slider(self, "turn", "Turn", step=15))
        if self.seeds:
            bar.append(ui.button("Clear clicks", lambda: self._set(seeds=[])))
        return {"bar": bar, "more": more + sliders[room:]}

    def _own_status(self) -> StatusLine:
        line = super()._own_status()
        if self._mixing and line.tone == "error":
            back = {"weights": [1.0]} | ({} if self._weights() else {"mix": False})
            return replace(line, buttons=[ui.button("Reset", lambda: self._set(**back))])
        if self._shows_pair and self.map.phi is None and self._weights() and not line.tone:
            mix = ui.button("Show the source's differentials", lambda: self._set(mix=True))
            return replace(line, tone="note", buttons=[mix])
        return line


_basis = lru_cache(maxsize=4)(basis)


@lru_cache(maxsize=4)
def _mixed(P: Domain, weights: tuple[float, ...]) -> QuadraticDifferential:
    """The combination of the domain's basis with these real weights."""
    terms = _basis(P)
    if not terms:
        raise InputError("With so few points there is no quadratic differential. Add one.")
    c = np.array(weights)
    c = c if P.has_boundary else c[: len(terms)] + 1j * c[len(terms) :]
    if not c.any():
        raise InputError("All the weights are zero. Move a slider.")
    first, *rest = (phi * a for a, phi in zip(c.tolist(), terms) if a)
    return sum(rest, first)
