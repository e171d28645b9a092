"""SpacePlot: Teichmüller space, and the shape at a point of it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import param

import tmviz

from .. import examples
from ..core.domains.domain import Domain
from ..covers.gluing import GluedSpace
from ..covers.maps import CoverMap
from ..errors import InputError
from ..geometry.choice import slice_along
from ..geometry.disk import TeichmullerDisk
from ..geometry.slices import dimension, identity
from ..maps.points import Point, is_map
from ..maps.space_map import as_space
from ..maps.teichmuller import TeichmullerMap
from ..trajectories.quadratic_differential import QuadraticDifferential
from .controls import Control
from .edit_history import EditHistory
from .kinds import draft_of
from .map_editor import MapEditor
from .space_view import SETTINGS, SpaceOptions, SpaceView
from .view import View
from .worker import Progress

IN_PLANE = (
    "SpacePlot shows domains in the plane, tori and translation surfaces. For a ring, a surface or "
    "their maps, give their flat."
)


class SpacePlot(MapEditor, SpaceOptions):
    """Teichmüller space on the left, and the shape at the chosen point on the right.

    Drag a point, and its shape follows; drag a vertex, and the point follows. The whole space is
    shown if it has at most two dimensions, as for a pentagon, a triangle with a landmark, or four
    punctures. Otherwise a sphere gets a Teichmüller disk, and any other domain a surface of rays.
    Either passes through the chosen point. A torus gets the half-plane of τ, and a translation
    surface the disk of its affine images. Each parameter can be assigned later, except `height`.

    Parameters
    ----------
    domain : Domain, list of points, map, differential, Teichmüller disk or parameter, optional
        The base, from which the points are maps; by default the regular pentagon. A map gives the
        base and the first point. A differential, or its `teichmuller_disk`, gives the base and the
        surface to show.
    points : list of maps or domains
        Up to six points, with the geodesics between them. The last is the chosen one. A domain
        stands for `teichmuller_map` to it, and any map for the best one in its class.
    circles : list of float
        The radii of circles to draw, up to 2.
    about : {"base", "point"}
        Their centre.
    ball : bool
        Whether to draw the unit ball of the Finsler norm at the chosen point.
    shapes : bool, optional
        Whether to lay out small shapes over the space. By default they are, if they have up to 12
        vertices, and there is one point, and no circle or ball.
    model : {"half-plane", "disk"}
        How to draw the hyperbolic plane of four punctures, or of a torus.
    height : int
        The height of the plots, in pixels.
    marks : {True, "dots", False}
        How to show the punctures, as for `tmviz.draw`.
    overlays : list of layers
        Your own lines, dots and text on the base. The map carries them to the shape.
    theme : {"auto", "light", "dark"}
        "auto" follows the page.

    Attributes
    ----------
    result : TeichmullerMap or None
        The chosen point. Unlike `point` it does not wait, and other components can follow it:
        `TrajectoryPlot(plot.param.result)`.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> plot = SpacePlot(tmviz.Sphere([-1, 0, 1, np.inf]))
    >>> plot.move(4j)
    >>> round(plot.point.K, 9)
    4.0
    >>> plot.points = [plot.point, tmviz.teichmuller_map(plot.domain, plot.domain, braid=[1])]
    >>> complex(np.round(plot.position, 9))
    (1+1j)
    """

    domain = param.Parameter(doc="The base. Assign it anything that the constructor takes.")
    height = param.Integer(440, bounds=(150, None), constant=True, doc="Of the plots, in pixels.")

    def __init__(
        self,
        domain: Point | QuadraticDifferential | TeichmullerDisk | param.Parameter | None = None,
        points: Iterable[Point] = (),
        **params: Any,
    ):
        super().__init__(domain=domain, **params)
        source = draft_of(_base_of(self.domain))
        self._history = EditHistory(source, source)
        self._space = SpaceView(self._history)
        self._space.param.update({name: getattr(self, name) for name in SETTINGS})
        self._space.param.watch(self._copy_to(self), list(SETTINGS))
        self.param.watch(self._copy_to(self._space), list(SETTINGS))
        self._start({"space": self._space})
        self._use(self.domain, _listed(points))
        self._history.forget()

    @param.depends("domain", watch=True)
    def _assigned(self) -> None:
        if self.domain is not self._history.valid[0].domain:
            try:
                self._use(self.domain, [])
            finally:
                self._set(domain=self._history.valid[0].domain)

    def _use(self, given: Any, points: list[Any]) -> None:
        """Start anew from a value of `domain`."""
        base, phi = _base_of(given), _differential_of(given)
        maps = _as_points(base, ([given, *points] if is_map(given) else points) or [base])
        self._space.commit(maps, len(maps) - 1)
        if phi and dimension(base) > 2:
            self._space.prefer(slice_along(phi))

    def _edited(self) -> None:
        self._set(domain=self._history.valid[0].domain)
        super()._edited()

    @staticmethod
    def _copy_to(other: Any) -> Callable[..., None]:
        return lambda *events: other._set(**{event.name: event.new for event in events})

    @property
    def point(self) -> TeichmullerMap:
        """The chosen point, as the Teichmüller map to its shape. Assign a map or a domain."""
        return self._awaited_map()

    @point.setter
    def point(self, point: Point) -> None:
        before, after = self._space.others
        self._space.commit([*before, *_as_points(self.domain, [point]), *after], len(before))

    @property
    def points(self) -> list[TeichmullerMap]:
        """All the points: A, B, and so on. Assign a list, whose last becomes the chosen one."""
        self._awaited_map()
        return self._space.points

    @points.setter
    def points(self, points: Iterable[Point]) -> None:
        maps = _as_points(self.domain, _listed(points) or [self.domain])
        self._space.commit(maps, len(maps) - 1)

    @property
    def position(self) -> complex:
        """Where the chosen point is drawn. For four punctures in the half-plane, that is τ."""
        return self._space.slice_for(f := self.point).place(f).z

    def move(self, position: complex) -> None:
        """Move the chosen point, as a drag does.

        Parameters
        ----------
        position : complex
            A place in the left picture: τ in the half-plane, and w in a Teichmüller disk.
        """
        space = self._space.slice_for(f := self.point)
        if not (isinstance(position, complex | float | int | np.number) and np.isfinite(position)):
            raise InputError(f"A position is a complex number, not {position!r:.40}.")
        if (nearest := space.nearest(z := complex(position))) != z:
            raise InputError(f"{z:g} is beyond the picture. The nearest position is {nearest:.3g}.")
        self.point = space.point(z, f)

    @property
    def _view(self) -> View:
        return self._space

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        own = self._space._control_rows()
        more = [*own["more"], *self.editors[1]._twists(), self._marks_menu()]
        return {"bar": [*self._undo_buttons(), *own["bar"]], "more": more}

    def _page_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        record, frame = self._space._view_recorder(), self._page_settings()
        return lambda progress: {"frame": frame, "tab": "view", "reels": {"view": record(progress)}}


def _listed(points: Any) -> list[Any]:
    return list(points) if np.iterable(points) else [points]


def _differential_of(given: Any) -> QuadraticDifferential | None:
    phi = given.phi if isinstance(given, TeichmullerDisk) else given
    return phi if isinstance(phi, QuadraticDifferential) else None


def _base_of(given: Any) -> Any:
    given = phi.domain if (phi := _differential_of(given)) else given
    base = examples.regular(5) if given is None else given.source if is_map(given) else given
    if not ((space := as_space(base)).in_plane or isinstance(space, GluedSpace)):
        raise InputError(IN_PLANE)
    return space


def _as_points(base: Domain, given: Sequence[Any]) -> list[TeichmullerMap]:
    return [_as_point(base, point) for point in given]


def _as_point(base: Domain, point: Any) -> Any:
    """The Teichmüller map out of the base that stands for a map or a domain."""
    if isinstance(point, TeichmullerMap | CoverMap) and point.source == base:
        return point
    if not is_map(point) and (point := as_space(point)) == base:
        return identity(base)
    if not isinstance(f := tmviz.teichmuller_map(base, point), TeichmullerMap | CoverMap):
        raise InputError(IN_PLANE)
    return f
