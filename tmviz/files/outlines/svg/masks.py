"""A mask that only shows or hides is a clip. Figma writes frames and inside strokes so."""

import numpy as np
import shapely

from .colours import MIN_OPACITY
from .elements import NEARLY_OPAQUE, PaintedElement

LUMINANCE = 0.2125, 0.7154, 0.0721  # of red, green and blue, from CSS Masking
MIN_SHOWN = 0.4  # a luminance from which a mask shows; a darker grey neither shows nor hides


def shown_region(content: list[PaintedElement], by_alpha: bool) -> shapely.Geometry | None:
    """The region that a mask with this content shows; None if it is empty, or has half tones."""
    if not content or any(element.error for element in content):
        return None
    region = shapely.Polygon()
    for layer in (layer for element in content for layer in element.painted_regions()):
        if layer.unsupported or isinstance(layer.paint, str):
            return None
        level = 1 if by_alpha else np.dot(LUMINANCE, layer.paint)
        if level >= MIN_SHOWN:
            region |= layer.region
        elif level <= MIN_OPACITY and layer.opacity >= NEARLY_OPAQUE:
            region -= layer.region
        else:
            return None
    return region
