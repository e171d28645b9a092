"""Pictures of rings, tori and translation surfaces, and of their maps.

Importing this package adds them to the functions of plots/ that dispatch on their subject, such as
`shape_of` and `map_picture`. So the components need not know them. The views of μ need no more.

    shapes.py         A ring with its hole; a polygon with its glued sides and cone points.
    rings.py          The polar grid of a ring, and its image.
    glued.py          Lines, regions and photos that a map carries across the gluings.
    maps.py           A pattern and its image, and the morph.
    trajectories.py   Leaves, and the straight-line flow.
    tori.py           The lattice, and the doughnut.
"""

from ...covers import slices as _slices  # noqa: F401 (it registers their Teichmüller disks)
from . import shapes as _shapes  # noqa: F401 (it registers their shapes)
from .maps import cover_map_picture, cover_morph_picture
from .tori import doughnut_picture, lattice_picture
from .trajectories import cover_trajectory_picture, flow_picture, lifted_picture

__all__ = [
    "cover_map_picture",
    "cover_morph_picture",
    "cover_trajectory_picture",
    "doughnut_picture",
    "flow_picture",
    "lattice_picture",
    "lifted_picture",
]
