"""`load`: read a saved map or Explorer."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .files.filesystem import Source
from .files.saved import document
from .files.saved.cover_maps import cover_map_from_data
from .files.saved.maps import map_from_data
from .files.saved.space_maps import space_map_from_data
from .maps.composition import Composition
from .maps.space_map import SpaceMap
from .maps.teichmuller import TeichmullerMap

if TYPE_CHECKING:
    from .widgets import Explorer

_MAP_READERS: dict[str, Callable[[dict[str, Any]], Any]] = {
    "map": map_from_data,
    "surface map": space_map_from_data,
    "cover map": cover_map_from_data,
}


def load(source: Source) -> "TeichmullerMap | Composition | SpaceMap | Explorer":
    """Read a map or an Explorer from a file that its `save` method wrote.

    A map needs no new search. Its saved geodesic is followed once, and must end at the saved
    target. An Explorer solves its map again. Files from all earlier releases can be read.

    Parameters
    ----------
    source : path or open file
        The saved file. Nothing in it is executed.

    Returns
    -------
    TeichmullerMap, Composition, SurfaceMap, CoverMap or Explorer
        Whichever was saved.

    Raises
    ------
    InputError
        If the file is damaged, was not saved by tmviz, or has a newer format version; or if it
        holds a kind of domain whose module has not been imported.

    Examples
    --------
    >>> import pathlib, tempfile, tmviz
    >>> f = tmviz.teichmuller_map([0, 1, 1 + 1j, 1j], [0, 2, 2 + 1j, 1j])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     f.save(pathlib.Path(folder, "map.json"))
    ...     g = tmviz.load(pathlib.Path(folder, "map.json"))
    >>> g.K == f.K
    True
    """
    kind, data = document.read(source)
    if kind != "explorer":
        with document.reporting_damage(source):
            return _MAP_READERS[kind](data)
    from .widgets import Explorer  # only here, so that loading a map does not import Panel

    explorer = Explorer()
    with document.reporting_damage(source):
        explorer.state = data
    return explorer
