"""Live components, built on Panel. They need no set-up call and no network.

All state is in Python. A component describes its page as a dictionary of JSON data, and sends only
the keys that have changed. The script in web/ draws that, and reports what the user does. Solving
and drawing run on threads, and the newest request wins. So an assignment returns at once, while
`picture()`, `export` and results such as `Explorer.map` wait.

A *page* is one display of a component in a browser; a component can have several. A *draft* is a
domain that is being edited, and may be invalid. A *side* is 0 for the source and 1 for the target.
A *preview* is a quick, less accurate picture for use during a drag.

Weak spots: a job can be stopped only at the points where it checks for that, and a polygon's
conformal map cannot be interrupted. A script has no event loop, so there a result arrives only when
something waits for it. hosts/private.py uses private names of Panel and param. Nothing checks that
the keys sent from here are those that web/ reads, except the tests in a browser.

The public components:

- explorer, editor, stepper, painter, geodesic, trajectories, space, surfaces: one component each.
- views: MapPlot and MuPlot, and the base classes for views of a map.

Their base classes:

- following: parameters that follow those of another component.
- base: the exchange of messages with a page, display and export.
- view: drawing in the background.
- gestures, uploads: editing with the pointer, and from files.
- map_editor: two shapes that are edited in a view of the map between them.

Editing:

- draft, kinds/: the drafts, with a subclass for each kind of domain.
- draft_plot: a draft's picture and handles.
- edits: edits that change the source and the target together.
- edit_history: drags, undo and redo.
- shape_files: reading back a downloaded shape.

Parts of the Explorer, the SpacePlot, the Stepper and the MuPainter:

- braids, gallery, iteration_run: the Braid tab, the examples, and a lazy run of the iteration.
- curves, draft_curves: the Curves tab, and how its curves follow the edits and are saved.
- space_view, space_points, space_page: the view of Teichmüller space, its points, and its page.
- painting: strokes and ready fields, as a function μ.
- snapshot, share, app: the state as data, as a link, and in the served app.

Between Python and the page:

- controls, messages, serialize_plots: controls, status lines and pictures as data.
- state_sync, message_parts: sending what has changed, in parts if it is long.
- worker: background jobs.
- hosts/: notebooks, Panel layouts and exported files.
- web/, labextension/: the page's script, and an extension of JupyterLab.
"""

from .editor import PolygonEditor
from .explorer import Explorer
from .geodesic import GeodesicPlayer
from .painter import MuPainter
from .space import SpacePlot
from .stepper import Stepper
from .surfaces import SurfacePlot
from .trajectories import TrajectoryPlot
from .views import MapPlot, MuPlot

__all__ = [
    "Explorer",
    "GeodesicPlayer",
    "MapPlot",
    "MuPainter",
    "MuPlot",
    "PolygonEditor",
    "SpacePlot",
    "Stepper",
    "SurfacePlot",
    "TrajectoryPlot",
]
