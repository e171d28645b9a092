"""`read_surface`: a `Surface` from the file of a mesh."""

import warnings

from ..errors import InputError
from ..surfaces.punctures import VertexList
from ..surfaces.surface import Surface
from .filesystem import Source, name_of, read_bytes
from .mesh_formats import MAX_MEGABYTES, read_mesh


def read_surface(
    source: Source,
    marked: VertexList = (),
    landmarks: VertexList = (),
    *,
    repair: bool = False,
) -> Surface:
    """Read a triangle mesh from a PLY, OBJ, OFF or STL file.

    The format is told by the content. A warning says what had to be changed, such as duplicate
    vertices. This needs the library trimesh, which is in the extra `tmviz[surfaces]`.

    Vertices are numbered from 0 in the file's order, even in OBJ, which itself counts from 1. STL
    has no vertex numbers, so its distinct points are numbered in their order.

    Parameters
    ----------
    source : path or open file
        The file, of at most 100 MB.
    marked : list of int, or of points in space
        Vertices of the boundary, in cyclic order. A point stands for the nearest such vertex.
    landmarks : list of int, or of points in space
        Vertices in the interior. `read_landmarks` gives such points.
    repair : bool
        Whether to keep only the largest piece, remove non-manifold fins and points, and fill every
        hole but a disk's rim. Handles are still refused.

    Returns
    -------
    Surface

    Raises
    ------
    InputError
        If the file cannot be read, if the mesh is neither a topological disk nor a sphere, or if
        trimesh is not installed.

    Examples
    --------
    >>> import io, tmviz
    >>> lines = ["v 0 0 0", "v 3 0 4", "v 3 1 4", "v 0 1 0", "f 1 2 3", "f 1 3 4"]
    >>> S = tmviz.read_surface(io.StringIO("\\n".join(lines)), marked=[0, 1, 2, 3])
    >>> S.vertices.shape, S.faces.shape
    ((4, 3), (2, 3))
    """
    name, data = name_of(source), read_bytes(source, MAX_MEGABYTES)
    try:
        S, notes = Surface.with_notes(*read_mesh(data), marked, landmarks, repair)
    except InputError as error:
        raise InputError(f"{name}: {error}", error.vertices, error.edges) from None
    if notes:
        warnings.warn(f"{name}: {notes}", stacklevel=2)
    return S
