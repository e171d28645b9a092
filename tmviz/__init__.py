"""Teichmüller maps between polygons, between punctured spheres, and between surfaces in space.

The public API is what `__all__` lists, here, in `tmviz.core` and in `tmviz.course`. All else is
private.
"""

from importlib import import_module as _import
from typing import Any as _Any

from .core.differentials.differentials import QuadraticDifferential, basis
from .core.domains.disk import Disk
from .core.domains.domains import HalfPlane, Polygon, Sphere
from .core.domains.modulus import modulus
from .core.iteration import iterate
from .core.numerics.arrays import Drawn as _Drawn
from .core.paper.moves import PaperRule
from .core.paper.step import Step
from .core.periods.teichmuller import TeichmullerMap, geodesic
from .core.pseudo_anosov import pseudo_anosov
from .errors import ConvergenceError, InputError
from .surfaces.maps import SurfaceMap, teichmuller_map
from .surfaces.surface import Surface

# Loaded on first use, so that `import tmviz` stays clear of Panel and Matplotlib.
_LAZY = {
    "Explorer": "widgets",
    "GeodesicPlayer": "widgets",
    "MapPlot": "widgets",
    "MuPlot": "widgets",
    "PolygonEditor": "widgets",
    "Stepper": "widgets",
    "SurfacePlot": "widgets",
    "TrajectoryPlot": "widgets",
    "draw": "plots",
    "read_polygon": "files.outlines",
    "read_shapes": "files.outlines",
    "read_surface": "surfaces.reading",
    "match": "matching",
    "load": "loading",
    "export_points": "files.points",
    "distance_matrix": "distances",
}

__all__ = [
    "ConvergenceError",
    "Disk",
    "HalfPlane",
    "InputError",
    "PaperRule",
    "Polygon",
    "QuadraticDifferential",
    "Sphere",
    "Step",
    "Surface",
    "SurfaceMap",
    "TeichmullerMap",
    "basis",
    "geodesic",
    "iterate",
    "modulus",
    "pseudo_anosov",
    "teichmuller_map",
]
__all__ += [*_LAZY]


def __getattr__(name: str) -> _Any:
    if name in ("course", "examples"):
        return _import(f".{name}", __name__)
    if name in _LAZY:
        return getattr(_import(f".{_LAZY[name]}", __name__), name)
    raise AttributeError(f"module 'tmviz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "core", "course", "examples"]


_Drawn._draw = lambda result: _import(".plots", __name__).mimebundle(result)
TeichmullerMap._save = lambda f, path: _import(".files.saved", __name__).save(f, path)
SurfaceMap._save = lambda f, path: _import(".surfaces.saving", __name__).save(f, path)
