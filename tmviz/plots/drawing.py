"""`draw`: choose a subject's view, and add what the user asks for to its picture."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes

from ..core.domains.polygon import as_domain
from ..core.numerics.arrays import PointList
from ..errors import ConvergenceError, InputError
from ..maps.uncertainty import unchecked
from . import static
from .marks import MarkChoice, checked_marks
from .overlays import Overlay, checked_overlays
from .picture import Picture
from .registry import call_view, views_of
from .scene import Plot
from .unsure import with_unsure_region


@unchecked()
def draw(
    subject: object,
    view: str | None = None,
    ax: Axes | Iterable[Axes] | None = None,
    marks: MarkChoice = True,
    overlays: Overlay | Iterable[Overlay | PointList] = (),
    **options: Any,
) -> Picture:
    """Draw a domain, a curve, a differential, a map, a step or a surface, or several in a row.

    Parameters
    ----------
    subject : object
        What to draw. A plain list of vertices is a polygon.
    view : str, optional
        Which picture to draw. The first of these is the default.

        - A domain: "domain", "hyperbolic"; a sphere also has "globe".
        - A curve, or a list of them: "geodesic", "cylinder".
        - A differential: "trajectories", "checkerboard", "globe". One from `jenkins_strebel` has
          "cylinders" first.
        - A Teichmüller map: "checkerboard", "grid", "circles", "image", "mu", "trajectories",
          "chain", "morph", "curves"; between spheres also "globe" and "braid".
        - A ring: "domain". A translation surface: "domain", "flow". A torus: "lattice",
          "doughnut", "domain", "flow".
        - A map of those: "checkerboard", "grid", "circles", "image", "mu", "trajectories",
          "morph"; between tori also "doughnut".
        - A result of `solve_beltrami`: "solution", "checkerboard", "grid", "circles", "image",
          "mu", "morph".
        - A composition: "checkerboard", "grid", "circles", "image", "mu".
        - A step: "step", "checkerboard", "grid", "circles", "image", "mu", "solution".
        - A list of steps: "iteration", "bounds", or any view of a step.
        - A surface: "surface", "checkerboard", "grid", "circles", "image", "values".
        - A map of surfaces: "checkerboard", "grid", "circles", "image", "values", "surface",
          "trajectories".
    ax : Matplotlib axes, or a list of them, optional
        Where to draw. Give one for each of the picture's plots, or a single one to be divided
        among them. The key is left out.
    marks : {True, "dots", False}
        How to show the punctures. True gives them numbers; but they shrink to dots if there are
        over 24, over 12 inside the picture, or if they would cover an image of yours.
    overlays : list of layers
        Your own `Lines`, `Dots`, `Text` and `Fill`, from `tmviz.plots`. A plain list of points
        is a red line. Their points are those of the source, and the map carries them to the
        target. Charts, the plane of ζ and surfaces take none.
    **options
        Those of the view, such as `cells=`. An unknown one raises an error that lists them.
        A list of subjects also takes `titles=`, with one for each.

    Returns
    -------
    Picture
        It shows itself in a notebook, unless it was drawn on `ax`. It has `save` and `figure`.

    Raises
    ------
    InputError
        If the subject has no such view, or the view has no such option. It lists the choices.

    Examples
    --------
    >>> import tmviz
    >>> P = [0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j]
    >>> draw(tmviz.basis(P), "checkerboard", titles=["φ₁", "φ₂"], marks="dots")
    Picture(φ₁; φ₂)
    """
    marks, layers = checked_marks(marks), checked_overlays(overlays)
    picture = _picture(subject, view, options)
    if layers and not any(plot.from_source for plot in picture.plots):
        raise InputError(
            "This picture has no plot of the source or the target in the plane, so it takes no "
            "overlays. Choose another view, or draw a surface's flat."
        )
    picture = picture.decorated(marks, layers)
    if ax is None:
        return picture
    static.draw_on_axes(picture.plots, ax)
    return replace(picture, on_axes=True)


def _picture(subject: Any, view: str | None, options: dict[str, Any]) -> Picture:
    """Draw the subject's view, before `marks=` and `overlays=` are applied."""
    subject = list(subject) if isinstance(subject, Iterator) else subject
    if subject is None or (isinstance(subject, list | tuple) and subject and subject[0] is None):
        raise InputError(
            "None cannot be drawn. If it is a map's phi or psi, then the map is conformal and has "
            "no differential. Draw the map itself, or an element of tmviz.basis."
        )
    views = views_of(subject)
    is_row = isinstance(subject, list | tuple) and subject and all(map(_is_subject, subject))
    if is_row and (not views or (view not in (None, *views) and view in views_of(subject[0]))):
        return _row(subject, view, options)
    if not views:
        subject = as_domain(subject)
        views = views_of(subject)
    if view is None and "values" in views:  # on a surface, either option implies its view
        view = next((name for name in ("values", "image") if name in options), None)
    picture = call_view(views, next(iter(views)) if view is None else view, subject, options)
    return with_unsure_region(picture, subject)


def _is_subject(item: Any) -> bool:
    """Whether an item of a list is something to draw, and not a polygon's vertex."""
    is_list = isinstance(item, list | tuple) or (isinstance(item, np.ndarray) and item.ndim > 0)
    if is_list and not views_of(item):
        # A row x, y, z is a mistaken vertex, since no polygon has only real vertices.
        return len(item) > 2 and not all(isinstance(x, Real) for x in item)
    return bool(views_of(item)) or isinstance(item, shapely.Polygon)


def _row(subjects: Sequence[Any], view: str | None, options: dict[str, Any]) -> Picture:
    """Draw each subject, and put all their plots side by side."""
    titles = [*map(str, options.pop("titles", ())), *[""] * len(subjects)]
    pictures = [_picture(subject, view, dict(options)) for subject in subjects]
    plots = [
        replace(plot, title=_title(title, plot, len(picture.plots)), arrow="")
        for picture, title in zip(pictures, titles)
        for plot in picture.plots
    ]
    captions = {picture.caption for picture in pictures}
    return Picture(plots, captions.pop() if len(captions) == 1 else "", sides=())


def _title(given: str, plot: Plot, count: int) -> str:
    """The user's title takes the place of a single plot's, and stands above each of several."""
    return f"{given}\n{plot.title}" if given and count > 1 else given or plot.title


def mimebundle(subject: object) -> Any:
    """A result's output in a notebook: its default picture, or text if it cannot be drawn."""
    try:
        return draw(subject)._repr_mimebundle_()
    except (InputError, ConvergenceError) as error:
        return {"text/plain": f"{subject!r}\nNot drawn: {error}"}
