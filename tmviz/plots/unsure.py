"""Hatch the region in which a Teichmüller map's images are uncertain."""

from dataclasses import replace

import numpy as np
import shapely

from ..core.numerics.arrays import xy
from ..maps.teichmuller import TeichmullerMap
from .overlays import with_overlays
from .picture import Picture
from .sampling import lattice
from .scene import Lines
from .shapes import lines_of, shape_of

SAMPLES = 600  # points of the source at which the uncertainty is taken
HATCHES = 70  # lines across the source's box
LABEL = "images uncertain here; K is not affected"


def with_unsure_region(picture: Picture, subject: object) -> Picture:
    """Add the hatching to each plot of the source or the target, if the subject needs any."""
    plain = not any(plot.from_source for plot in picture.plots)
    if plain or not isinstance(subject, TeichmullerMap) or not subject.errors.may_be_unsure:
        return picture
    P = shape_of(subject.source)
    h = np.sqrt(P.region.area / SAMPLES)
    z = lattice(P.box, h).ravel()
    z = z[P.holds(z)]
    z = z[subject.errors.unsure(z, subject.apply(z, False))]
    if not len(z):
        return picture
    cells = shapely.buffer(shapely.points(xy(z)), h, cap_style="square")
    region = shapely.union_all(cells) & P.region.buffer(-h / 100)
    starts = P.box.low + P.box.size * np.linspace(-1, 1, 2 * HATCHES + 1)
    strokes = shapely.linestrings(xy(starts[:, None] + P.box.size * np.array([0, 1 + 1j])))
    hatching = Lines(lines_of(shapely.intersection(strokes, region)), "red", 1.2, label=LABEL)
    return replace(picture, plots=[with_overlays(plot, [hatching]) for plot in picture.plots])
