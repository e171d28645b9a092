"""Teichmüller maps between polygons, between punctured spheres, and between surfaces in space.

The public API is what `__all__` lists, here, in `tmviz.core`, `tmviz.plots`, `tmviz.examples` and
`tmviz.course`. All else is private.
"""

from importlib import import_module as _import
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from .core.domains.disk import Disk
from .core.domains.domain import Domain
from .core.domains.polygon import Polygon
from .core.domains.punctured import HalfPlane, Sphere
from .core.paper.moves import PaperRule
from .covers.maps import CoverMap
from .covers.rings.ring import Annulus, Ring
from .covers.tori.torus import Torus
from .covers.translation.surface import TranslationSurface
from .curves.curve import Curve
from .curves.cylinders import Cylinder
from .curves.extremal import extremal_length, jenkins_strebel
from .curves.hyperbolic import hyperbolic_density, hyperbolic_length
from .curves.twists import dehn_twist
from .errors import ConvergenceError, InputError
from .geometry.coordinates import coordinates
from .geometry.disk import teichmuller_disk
from .mapped_domain import MappedDomain
from .maps.composition import Composition
from .maps.iteration import Step, iterate
from .maps.modulus import modulus
from .maps.pseudo_anosov import pseudo_anosov
from .maps.solving import teichmuller_map
from .maps.teichmuller import TeichmullerMap, geodesic
from .pinning import pin
from .quasiconformal.result import BeltramiMap
from .quasiconformal.solving import solve_beltrami
from .surfaces.maps import SurfaceMap
from .surfaces.surface import Surface
from .trajectories.quadratic_differential import QuadraticDifferential, basis
from .trajectories.typed import differential

if _TYPE_CHECKING:  # what `__getattr__` loads on first use, for editors and type checkers
    from . import course, examples, plots  # noqa: F401
    from .distances import distance_matrix
    from .files.landmarks import read_landmarks
    from .files.meshes import read_surface
    from .files.outlines import read_polygon, read_shapes
    from .files.points import export_points
    from .loading import load
    from .matching import match, match_all
    from .plots import draw
    from .widgets import (
        Explorer,
        GeodesicPlayer,
        MapPlot,
        MuPainter,
        MuPlot,
        PolygonEditor,
        SpacePlot,
        Stepper,
        SurfacePlot,
        TrajectoryPlot,
    )

__version__ = "0.1.0"

# Loaded on first use, so that `import tmviz` stays clear of Panel and Matplotlib.
_LAZY = {
    "Explorer": "widgets",
    "GeodesicPlayer": "widgets",
    "MapPlot": "widgets",
    "MuPainter": "widgets",
    "MuPlot": "widgets",
    "PolygonEditor": "widgets",
    "SpacePlot": "widgets",
    "Stepper": "widgets",
    "SurfacePlot": "widgets",
    "TrajectoryPlot": "widgets",
    "draw": "plots",
    "read_landmarks": "files.landmarks",
    "read_polygon": "files.outlines",
    "read_shapes": "files.outlines",
    "read_surface": "files.meshes",
    "match": "matching",
    "match_all": "matching",
    "load": "loading",
    "export_points": "files.points",
    "distance_matrix": "distances",
}

__all__ = [
    "Annulus",
    "BeltramiMap",
    "Composition",
    "ConvergenceError",
    "CoverMap",
    "Curve",
    "Cylinder",
    "Disk",
    "Domain",
    "Explorer",
    "GeodesicPlayer",
    "HalfPlane",
    "InputError",
    "MapPlot",
    "MappedDomain",
    "MuPainter",
    "MuPlot",
    "PaperRule",
    "Polygon",
    "PolygonEditor",
    "QuadraticDifferential",
    "Ring",
    "SpacePlot",
    "Sphere",
    "Step",
    "Stepper",
    "Surface",
    "SurfaceMap",
    "SurfacePlot",
    "TeichmullerMap",
    "Torus",
    "TrajectoryPlot",
    "TranslationSurface",
    "basis",
    "coordinates",
    "dehn_twist",
    "differential",
    "distance_matrix",
    "draw",
    "export_points",
    "extremal_length",
    "geodesic",
    "hyperbolic_density",
    "hyperbolic_length",
    "iterate",
    "jenkins_strebel",
    "load",
    "match",
    "match_all",
    "modulus",
    "pin",
    "pseudo_anosov",
    "read_landmarks",
    "read_polygon",
    "read_shapes",
    "read_surface",
    "solve_beltrami",
    "teichmuller_disk",
    "teichmuller_map",
]


def __getattr__(name: str) -> _Any:
    if name in ("course", "examples", "plots"):
        return _import(f".{name}", __name__)
    if name in _LAZY:
        return getattr(_import(f".{_LAZY[name]}", __name__), name)
    raise AttributeError(f"module 'tmviz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "core", "course", "examples", "plots"]
