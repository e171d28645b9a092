"""The site's API reference: pages for Sphinx's autodoc, which fills them from the docstrings.

A member of a class that neither `PAGES` nor docs/ lists is internal. Every component has the
methods `picture`, `export` and `widget`, which are shown only for the Explorer.
"""

import re
from pathlib import Path

FOLDER = "api"  # lessons lie at the top of the site, so no name of theirs can clash with these
# Users get these from other calls, so their constructors' arguments are internal.
NOT_CONSTRUCTED = (
    "TeichmullerMap",
    "BeltramiMap",
    "Composition",
    "SurfaceMap",
    "Step",
    "QuadraticDifferential",
    "Cylinder",
    "Picture",
    "CoverMap",
)
_RESULT = "__call__ inverse source target K k"
_COVERING = "contains flat flatten lift"
_RING = f"points modulus error conformal_map {_COVERING}"

# For each page, its file's name and title, and each name on it with the members that are shown.
PAGES: dict[tuple[str, str], dict[str, str]] = {
    ("domains", "Domains"): {
        "tmviz.Polygon": "vertices marked angles clockwise conformal_map",
        "tmviz.Disk": "points",
        "tmviz.HalfPlane": "points",
        "tmviz.Sphere": "points",
        "tmviz.Domain": "punctures landmarks contains",
        "tmviz.MappedDomain": "flatten lift derivative outline window constrain arguments flat",
        "tmviz.modulus": "",
    },
    ("maps", "Teichmüller maps"): {
        "tmviz.teichmuller_map": "",
        "tmviz.TeichmullerMap": (
            f"{_RESULT} distance error residual uncertainty mu phi psi geodesic push warp save"
        ),
        "tmviz.geodesic": "",
        "tmviz.pin": "",
        "tmviz.pseudo_anosov": "",
        "tmviz.distance_matrix": "",
        "tmviz.InputError": "",
        "tmviz.ConvergenceError": "",
    },
    ("covers", "Rings, tori and genus two"): {
        "tmviz.Annulus": f"r R {_RING}",
        "tmviz.Ring": f"outer inner {_RING}",
        "tmviz.Torus": f"tau points axis flow {_COVERING}",
        "tmviz.TranslationSurface": (
            f"vertices genus cone_angles weierstrass_points transformed flow {_COVERING}"
        ),
        "tmviz.CoverMap": f"{_RESULT} distance error mu phi psi geodesic flat save",
    },
    ("beltrami", "Any Beltrami coefficient"): {
        "tmviz.solve_beltrami": "",
        "tmviz.BeltramiMap": f"{_RESULT} error mu push warp",
    },
    ("differentials", "Quadratic differentials"): {
        "tmviz.basis": "",
        "tmviz.differential": "",
        "tmviz.QuadraticDifferential": (
            "__call__ domain norm zeros poles leaves leaf critical_graph natural rectangles"
        ),
    },
    ("curves", "Curves and their lengths"): {
        "tmviz.Curve": "around between domain is_arc intersections geodesic",
        "tmviz.extremal_length": "",
        "tmviz.jenkins_strebel": "",
        "tmviz.Cylinder": "curve circumference height modulus outline leaf",
        "tmviz.dehn_twist": "",
        "tmviz.hyperbolic_length": "",
        "tmviz.hyperbolic_density": "",
    },
    ("space", "Teichmüller space"): {
        "tmviz.Composition": f"{_RESULT} error mu push warp save",
        "tmviz.teichmuller_disk": "",
        "tmviz.coordinates": "",
    },
    ("iteration", "The paper's iteration"): {
        "tmviz.iterate": "",
        "tmviz.Step": "__call__ inverse sample push",
        "tmviz.PaperRule": "",
        "tmviz.core.triang": "",
        "tmviz.core.triangle_integral": "",
        "tmviz.core.pairing_matrix": "",
        "tmviz.core.inext": "",
        "tmviz.core.beltrami": "",
        "tmviz.core.vectfield": "",
        "tmviz.core.piecewisecomp": "",
        "tmviz.core.piecewiseinv": "",
        "tmviz.core.braid_paths": "",
        "tmviz.core.Mesh": "corners centres areas outer locate refined including",
        "tmviz.core.PLMap": "__call__ inverse mu k",
    },
    ("surfaces", "Surfaces in space"): {
        "tmviz.Surface": (
            "vertices faces marked landmarks kept boundary punctures flat flatten lift error"
        ),
        "tmviz.SurfaceMap": f"{_RESULT} distance error flat carry export save",
        "tmviz.read_surface": "",
    },
    ("pictures", "Still pictures"): {
        "tmviz.draw": "",
        "tmviz.plots.Picture": "save figure",
        "tmviz.plots.Lines": "",
        "tmviz.plots.Dots": "",
        "tmviz.plots.Text": "",
        "tmviz.plots.Fill": "",
        "tmviz.plots.register_view": "",
    },
    ("components", "Live components"): {
        "tmviz.Explorer": "map curves state save undo redo picture export widget",
        "tmviz.PolygonEditor": "move insert delete toggle_mark shift reverse twist undo redo",
        "tmviz.Stepper": "step steps first back next",
        "tmviz.MuPainter": "map step paint undo redo",
        "tmviz.MapPlot": "",
        "tmviz.MuPlot": "",
        "tmviz.TrajectoryPlot": "phi",
        "tmviz.GeodesicPlayer": "",
        "tmviz.SpacePlot": "point points position move undo redo",
        "tmviz.SurfacePlot": "",
    },
    ("files", "Files and examples"): {
        "tmviz.read_polygon": "",
        "tmviz.read_shapes": "",
        "tmviz.read_landmarks": "",
        "tmviz.match": "",
        "tmviz.match_all": "",
        "tmviz.load": "",
        "tmviz.export_points": "",
        "tmviz.examples.shape": "",
        "tmviz.examples.pair": "",
        "tmviz.examples.regular": "",
        "tmviz.examples.rectangle": "",
    },
    ("course", "Writing a lesson"): {
        "tmviz.course.check": "",
        "tmviz.course.diagram": "",
        "tmviz.course.distortion": "",
    },
}


def write_reference(source: Path) -> list[str]:
    """Write the pages below the site's source folder, and return their names for a toctree."""
    (source / FOLDER).mkdir(exist_ok=True)
    for (file, title), names in PAGES.items():
        parts = [f"{title}\n{'=' * len(title)}", *map(_directive, names, names.values())]
        (source / FOLDER / f"tmviz-{file}.rst").write_text("\n\n".join(parts), encoding="utf-8")
    return [f"/{FOLDER}/tmviz-{file}" for file, _ in PAGES]


def _directive(name: str, members: str) -> str:
    short = name.rpartition(".")[2]
    if short.islower():
        return f".. autofunction:: {name}"
    head = f".. autoclass:: {name}{'()' if short in NOT_CONSTRUCTED else ''}"
    return f"{head}\n   :members: {', '.join(members.split())}" if members else head


def escape_mathematics(lines: list[str]) -> None:
    """In a docstring, make the | and * of formulas such as |μ| and k* plain text, in place."""
    in_example = False
    for i, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[i] = re.sub(r"`[^`]*`|([|*])", lambda m: rf"\{m[1]}" if m[1] else m[0], line)
