"""Still pictures of domains, curves, differentials, maps, steps and surfaces.

Contract. `draw` takes a subject and the name of a *view*, and returns a `Picture`. A picture is a
row of *plots*, and a plot is a list of *layers*: fills, rasters, lines, dots and text, as arrays.
Matplotlib renders those for a file, and Bokeh for a live page. What is public is in `__all__`.

Method. Curves are images under the true map, with points added until they are right to about a
pixel. Rasters are interpolated from the map's values on a mesh. An unbounded domain is drawn in
its window. A preview is a faster, coarser picture with the same boxes, titles and key.

Weak spots. Rasters are inexact near a zero of φ, a corner, or a preimage of infinity. A morph
shows only the pattern of the source's window, except between spheres with the last puncture at
infinity. Labels are placed for one nominal size, and can touch in a crowded plot.

Read drawing.py first, and then follow one view, such as `map_picture` in maps.py.

    drawing.py, registry.py, views.py   `draw`, how it finds a view, and the table of views
    picture.py, scene.py, style.py      `Picture`; plots and layers; colours
    marks.py, overlays.py               what `marks=` and `overlays=` do to a finished plot
    unsure.py                           hatches the region where images are uncertain
    static.py, live.py                  the two renderers
    shapes.py, projection.py            a domain's outline and marks; how points reach a plot
    sampling.py, refining.py            curves and rasters from few values of a map

The views, with the modules that serve them:

    maps.py            a pattern and its image; lattices.py adapts it to unbounded domains
    mu.py              Beltrami coefficients
    trajectories.py    leaves; tiles.py has the checkerboard in ζ
    flat_picture.py    the plane of ζ, and the chain; wrapping.py breaks a long figure into rows
    globe.py           a sphere as a globe
    morph.py           a point of the geodesic; plane_morph.py, between punctured planes
    braids.py          a braid's diagram; puncture_paths.py and arcs.py have its paths
    curves.py          geodesics, collars and cylinders; bands.py shades between curves
    covers/            rings, tori and translation surfaces
    space.py           Teichmüller space; space_background.py has its sectors and tilings
    steps.py           the paper's iteration
    surfaces.py        meshes in space; see also textures.py, mesh_scene.py and solid.py
"""

from . import views as _views  # noqa: F401 (it registers the views)
from .drawing import draw
from .picture import Picture
from .registry import register_view
from .scene import Dots, Fill, Lines, Text
from .style import COLOURS

__all__ = ["COLOURS", "Dots", "Fill", "Lines", "Picture", "Text", "draw", "register_view"]
