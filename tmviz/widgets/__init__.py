"""Live components, built on Panel. They need no set-up call."""

from .editor import PolygonEditor
from .explorer import Explorer
from .geodesic import GeodesicPlayer
from .stepper import Stepper
from .surfaces import SurfacePlot
from .trajectories import TrajectoryPlot
from .views import MapPlot, MuPlot

__all__ = [
    "Explorer",
    "GeodesicPlayer",
    "MapPlot",
    "MuPlot",
    "PolygonEditor",
    "Stepper",
    "SurfacePlot",
    "TrajectoryPlot",
]
