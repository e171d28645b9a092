"""Read back the file that Download writes for one shape."""

import json
import re

import numpy as np

from ..core.domains.polygon import Polygon
from ..core.domains.punctured import HalfPlane, Sphere
from ..core.domains.space import KINDS
from ..errors import InputError
from .draft import Draft
from .kinds import draft_from_data, draft_of

# These files are read on the interface's thread, so larger ones are left to the outlines' reader.
DISK_BYTES = 100_000  # its 256 points take an eighth of this
SPHERE_BYTES = 5_000_000  # its twist may take 500 rows of 256 points
_DISK = re.compile(rb'"kind"\s*:\s*("disk")')
_KIND = re.compile(rb'\s*\{.{0,200}?"kind"\s*:\s*("[^"]{1,100}")', re.DOTALL)
_ROWS = re.compile(rb"x,y\r?\n(?:(?:inf|[-+.\de]+),[-+.\de]+\r?\n){3,300}")


def read_shape_file(name: str, data: bytes, present: Draft) -> Draft | None:
    """The shape in a file that Download wrote, to replace `present`; None for an outline."""
    disk = len(data) <= DISK_BYTES and _DISK.search(data)
    found = disk or (len(data) <= SPHERE_BYTES and _KIND.match(data))
    # A polygon's file is one for the outlines' reader.
    own = (k for k, cls in KINDS.items() if cls.in_plane or hasattr(cls, "cover"))
    kinds = {json.dumps(k).encode(): k for k in own if k != Polygon.kind}
    if found and (kind := kinds.get(found[1])):
        try:
            return draft_from_data(json.loads(data))
        except (KeyError, TypeError, ValueError, IndexError, RecursionError) as error:
            cause = str(error) if isinstance(error, InputError) else f"Download the {kind} again."
            raise InputError(f"{name:.60} is no {kind}. {cause}") from None
    return _punctures(data, present) if _ROWS.fullmatch(data) else None


def _punctures(data: bytes, present: Draft) -> Draft | None:
    """Read CSV rows as a half-plane or a sphere; None if they are for a polygon.

    They are taken if one is at infinity, or if all are real and replace a half-plane or a sphere.
    """
    try:
        z = np.array([complex(*map(float, row.split(b","))) for row in data.split()[1:]])
    except ValueError:
        return None
    real = not z.imag.any()
    if real and present.kind == HalfPlane.kind:
        return draft_of(HalfPlane(z))
    return draft_of(Sphere(z)) if np.isinf(z).any() or (real and present.has_paths) else None
