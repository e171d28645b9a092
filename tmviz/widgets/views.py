"""Views of one map: what it does to a pattern, and its μ."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, TypeAlias

import param

import tmviz

from ..core.numerics.arrays import xy
from ..covers.maps import CoverMap
from ..covers.tori.torus import Torus
from ..errors import InputError
from ..maps.composition import Composition
from ..maps.domain_map import DomainMap
from ..maps.iteration import Step
from ..maps.space_map import SpaceMap
from ..plots.covers import doughnut_picture
from ..plots.flat_picture import chain_picture
from ..plots.maps import PATTERNS, map_picture, probe, read_image
from ..plots.mu import mu_pair, mu_picture
from ..plots.sampling import Quality
from ..plots.shapes import shape_of
from ..plots.steps import mu_limit
from ..quasiconformal.result import BeltramiMap
from ..surfaces.surface import Surface
from . import controls as ui
from .base import Editable
from .controls import Control
from .hosts.standalone import samples
from .view import Job, View, recorded_page
from .worker import Progress, Worker

# A view's first argument: a map, a parameter that holds one, or the source of a map to solve for.
MapArgument: TypeAlias = DomainMap | CoverMap | Editable | param.Parameter | None


class MapView(View):
    """A view of a map. It takes the map, a parameter that holds one, or a source and a target."""

    map = param.Parameter(doc="The map to show.")

    _accepts: Any = DomainMap | CoverMap

    def __init__(self, map: Any = None, target: Any = None, **params: Any):
        f = map if target is None else tmviz.teichmuller_map(map, target)
        super().__init__(map=f, **params)
        self._check()

    @param.depends("map", watch=True)
    def _check(self) -> None:
        if isinstance(self.map, Surface | SpaceMap) and not isinstance(self.map, CoverMap):
            raise InputError(
                f"{type(self).__name__} shows maps in the plane. Use tmviz.SurfacePlot for a "
                "surface, or give this the map's flat."
            )
        if not (self.map is None or isinstance(self.map, self._accepts)):
            raise InputError(
                f"{type(self).__name__} shows a map, not a {type(self.map).__name__}. "
                "Give it the result of tmviz.teichmuller_map, or a source and a target."
            )


def require_extremal(f: Any) -> Any:
    """Return f, or raise InputError if it is a step, a map with any μ, or a composition."""
    if isinstance(f, Step | BeltramiMap | Composition):
        raise InputError(
            "This view needs the extremal map. Give it tmviz.teichmuller_map's result."
        )
    return f


class PatternView(MapView):
    """A view that draws a pattern or an image on the source, and its image under the map."""

    pattern = param.Selector(objects={name.title(): name for name in PATTERNS}, doc="What to draw.")
    cells = param.Integer(10, bounds=(2, 30), doc="About how many cells lie across the source.")
    image = param.Parameter(doc="A file name, an array or a Pillow image, for the pattern 'image'.")

    def __init__(self, map: Any = None, target: Any = None, **params: Any):
        if params.get("image") is not None:
            params = {"pattern": "image", **params}
        super().__init__(map, target, **params)
        if self.image is not None:
            self._set(image=read_image(self.image))

    def _style(self) -> dict[str, Any]:
        return {"pattern": self.pattern, "cells": self.cells, "image": self.image}

    def _missing_inputs(self) -> dict[str, bool]:
        """By pattern, whether something that it needs is missing."""
        return {"image": self.image is None}

    def _pattern_menu(self) -> Control:
        names, lacking = self.param.pattern.names.items(), self._missing_inputs()
        ready = {label: name for label, name in names if not lacking.get(name)}
        return ui.choice(self, "pattern", "Pattern", ready)

    def _pattern_controls(self) -> list[Control]:
        def use(file: Any) -> None:
            self._set(image=read_image(file), pattern="image")

        return [ui.slider(self, "cells", "Cells"), ui.upload("Your image", "image/*", use)]


class MapPlot(PatternView):
    """A pattern on the source, and its image on the target.

    Under the pointer it shows a small circle, and the ellipse to which the map takes it. Each
    parameter can be assigned later, except `target` and `height`.

    Parameters
    ----------
    map : TeichmullerMap, BeltramiMap, Step, domain or parameter, optional
        The map, or a parameter that holds one; or the source, if `target` is given.
    target : Domain or list of points, optional
        If it is given, the map is solved for at once.
    pattern : {"checkerboard", "grid", "circles", "image"}
        What to draw on the source.
    cells : int
        About how many cells of the pattern lie across the source, from 2 to 30.
    image : file name, array or Pillow image, optional
        For the pattern "image". If it is given, the pattern starts as that.
    chain : bool
        Whether to show the map as a conformal map, an affine stretch and a conformal map. This
        needs the extremal map, between domains of the plane.
    doughnut : bool
        Whether to show two tori as doughnuts.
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
    >>> plot = MapPlot([0, 1, 1 + 1j, 1j], [0, 2, 2 + 1j, 1j], pattern="grid", cells=2)
    >>> plot.picture()
    Picture(Source; Target: K = 2.0000)
    """

    chain = param.Boolean(False, doc="Show the map as conformal, affine, conformal.")
    doughnut = param.Boolean(False, doc="Show two tori as doughnuts.")

    _inputs = ("map", "pattern", "cells", "image", "chain", "doughnut")
    _saved_inputs = ("pattern", "cells", "chain", "doughnut")
    _caption = "The map carries the pattern on the source to the one on the target."
    _hint = "Point inside a shape to probe the map."

    def __init__(self, map: MapArgument = None, target: Editable | None = None, **params: Any):
        super().__init__(map, target, **params)
        self._prober = Worker()
        self._probe: dict[str, Any] | None = None

    @property
    def _switch(self) -> str:
        """The parameter for the other picture that this map has, if it has one."""
        if not isinstance(self.map, CoverMap):
            return "chain"
        return "doughnut" if isinstance(self.map.source, Torus) else ""

    def _job(self, quality: Quality = "exact") -> Job:
        f, style = self.map, self._style()
        if self._switch == "doughnut" and self.doughnut:
            pattern = "grid" if self.pattern == "grid" else "checkerboard"
            return lambda _: doughnut_picture(f, pattern, style["cells"])
        if self._switch == "chain" and self.chain:
            return lambda _: chain_picture(require_extremal(f))
        return lambda _: map_picture(f, **style, quality=quality)

    def _preview_job(self) -> Job | None:
        return None if getattr(self, self._switch, False) else self._job("preview")

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        labels = {"chain": "Conformal, affine, conformal", "doughnut": "Doughnuts"}
        other = [ui.toggle(self, self._switch, labels[self._switch])] if self._switch else []
        return {"bar": [self._pattern_menu(), *other], "more": self._pattern_controls()}

    def _view_state(self) -> dict[str, Any]:
        in_space = self._switch == "doughnut" and self.doughnut
        pointer = {"hint": ""} if in_space else {"pointer": "hover", "probe": self._probe}
        return super()._view_state() | pointer

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        return super()._handlers() | {"hover": self._hovered}

    def _hovered(self, value: list[Any]) -> None:
        """Start to compute the probe: a small circle at the pointer, and its image."""
        f, (on_target, x, y) = self.map, value
        pull = f.inverse if on_target else complex
        self._prober.submit(lambda _: (f, probe(f, pull(complex(x, y)))), self._probed)

    def _probed(self, result: Any) -> None:
        f, (*sides, text) = result
        # The first layer is only a halo for the second.
        curves = [[xy(z).tolist() for lines in side[1:] for z in lines.paths] for side in sides]
        self._probe = {"curves": curves, "words": text} if text and f is self.map else None
        self._changed()

    def _show(self, picture: Any) -> None:
        self._probe = None
        super()._show(picture)

    def _view_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        f, job = self.map, self._decorated(self._job())
        if shape_of(f.target).is_glued:  # the page's probe interpolates, and would jump
            return super()._view_recorder()
        return lambda progress: {
            "at": 0,
            "pages": [recorded_page(job(progress), pointer="hover", hint=self._hint)],
            "samples": samples(f),
        }


class MuPlot(MapView):
    """|μ| and arg μ of a map or a step, with the field of ellipses. Hover to read values.

    Each parameter can be assigned later, except `target` and `height`.

    Parameters
    ----------
    map : TeichmullerMap, BeltramiMap, Step, domain or parameter, optional
        The map, or a parameter that holds one; or the source, if `target` is given.
    target : Domain or list of points, optional
        If it is given, the map is solved for at once.
    limit : float, optional
        The top of the colour scale of |μ|. By default it is 1 for a map. For steps it
        suits the first one, and grows only if it must.
    ellipses : bool
        Whether to draw the ellipses.
    mesh : bool
        Whether to draw a step's triangles.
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
    >>> explorer = tmviz.Explorer([0, 1, 1 + 1j, 1j], [0, 2, 2 + 1j, 1j])
    >>> plot = MuPlot(explorer.param.result, ellipses=False)  # it follows the Explorer
    >>> explorer.map is plot.map
    True
    """

    limit = param.Number(
        None,
        bounds=(1e-6, 1),
        doc="The top of the scale. By default it suits the first map, and grows only if it must.",
    )
    ellipses = param.Boolean(True, doc="Draw the field of ellipses.")
    mesh = param.Boolean(False, doc="Draw a step's triangles.")

    _inputs: ClassVar[tuple[str, ...]] = ("map", "limit", "ellipses", "mesh")
    _saved_inputs: ClassVar[tuple[str, ...]] = ("limit", "ellipses", "mesh")
    _hint = "Point at a colour to read its value."
    _default_limit = 0.0  # of the scale, if `limit` is None

    def __init__(self, map: MapArgument = None, target: Editable | None = None, **params: Any):
        super().__init__(map, target, **params)

    def _job(self) -> Job:
        f = self.map
        self._default_limit = max(self._default_limit, mu_limit(f) if isinstance(f, Step) else 1.0)
        options = self.limit or self._default_limit, self.ellipses, self.mesh
        return lambda _: mu_picture(f, *options)

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        mesh = [ui.toggle(self, "mesh", "Mesh")] if isinstance(self.map, Step) else []
        return {"bar": [ui.toggle(self, "ellipses", "Ellipses"), *mesh], "more": []}


class MuPair(MuPlot):
    """The Explorer's tab for μ, which shows both domains so that both can be edited.

    |μ| of an extremal map is constant, so by default the colour shows arg μ.
    """

    modulus = param.Boolean(False, doc="Colour by |μ|, in place of arg μ.")

    _inputs = (*MuPlot._inputs, "modulus")
    _saved_inputs = (*MuPlot._saved_inputs, "modulus")

    def _job(self, quality: Quality = "exact") -> Job:
        f, options = self.map, (self.ellipses, (self.limit or 1.0) if self.modulus else None)
        return lambda _: mu_pair(f, *options, quality)

    def _preview_job(self) -> Job:
        return self._job("preview")

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        colour = ui.choice(self, "modulus", "Colour", {"arg μ": False, "|μ|": True}, "tabs")
        return {"bar": [colour, *super()._control_rows()["bar"]], "more": []}
