"""What `draw` returns: plots that show themselves in a notebook, and can be saved."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from ..files.disk import write_bytes
from . import static
from .scene import Dots, Fill, Lines, Plot, labelled


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """Plots side by side, with charts below them. It shows itself in a notebook."""

    _plots: Sequence[Plot]
    caption: str = ""
    _sides: Sequence[int | None] | None = None  # see `_shows`

    def __repr__(self) -> str:
        return f"Picture({'; '.join(plot.title for plot in self._plots if plot.title)})"

    @property
    def _shows(self) -> Sequence[int | None]:
        """For each plot, 0 if it lies on the source, 1 if on the target, and otherwise None."""
        if self._sides is not None:
            return [*self._sides, *[None] * (len(self._plots) - len(self._sides))]
        return [0, *[None] * (len(self._plots) - 2), 1][: len(self._plots)]

    @property
    def _key(self) -> list[Fill | Lines | Dots]:
        return labelled(self._plots)

    def _png(self, theme: str) -> str:
        """In base64, for a page."""
        return static.bundle(self._plots, theme)[0]["image/png"]

    def figure(self, theme: str = "light") -> Any:
        """A Matplotlib figure, to adjust further."""
        return static.figure(self._plots, theme)

    def save(self, path: str | PathLike[str], theme: str = "light", dpi: float = 200) -> None:
        """Write a .png, .svg or .pdf file."""
        write_bytes(path, static.encode(self._plots, static.file_format(path), theme, dpi))

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return static.bundle(self._plots)
