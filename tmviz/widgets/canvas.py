"""Plots as Panel objects. Each place that shows one gets a Bokeh figure of its own."""

from html import escape
from typing import Any, ClassVar, NamedTuple

import panel as pn
import param
from panel.io.document import hold

from ..plots.live import LiveFigure
from ..plots.scene import Dots, Fill, Lines, Picture
from ..plots.style import palette
from .controls import note, row


class Pointer(NamedTuple):
    kind: str  # "drag", "drop", "tap", "hover" or "leave"
    handle: int  # or -1
    z: complex


class Canvas(pn.reactive.Reactive):
    plot = param.Parameter()
    overlay = param.Parameter(())
    pointer = param.Parameter(doc="What the pointer last did.")

    _priority_changes: ClassVar[list[str]] = ["tags"]  # not held back by the server's debounce

    def __init__(self, name: str, height: int, chart: bool = False, listen: str | None = None):
        super().__init__(name=name, height=height, sizing_mode="stretch_width", margin=0)
        self._chart, self._listen = chart, listen
        self._heard: list[Any] = []
        self._figures: dict[str, LiveFigure] = {}

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        layout = {"height": self.height, "sizing_mode": "stretch_width", "min_width": 0}
        figure = LiveFigure(self._chart, self._listen, name=self.name, **layout)
        root = root or figure.model
        self._figures[root.ref["id"]] = figure
        self._models[root.ref["id"]] = (figure.model, parent)
        self._link_props(figure.model, ["tags"], doc, root, comm)
        self._show(figure)
        return figure.model

    def _show(self, figure: LiveFigure) -> None:
        figure.model.update(visible=self.plot is not None, height=self.height)
        if self.plot is not None:
            figure.show(self.plot)
        figure.overlay(self.overlay)

    @property
    def _synced_params(self) -> list[str]:
        return ["plot", "overlay", "height"]

    def _update_properties(self, *events: Any, doc: Any) -> dict[str, Any]:
        return {"changed": True}

    def _update_model(self, events: Any, msg: Any, root: Any, *_: Any) -> None:
        if figure := self._figures.get(root.ref["id"]):
            self._show(figure)

    def _process_events(self, events: dict[str, Any]) -> None:
        if events.get("tags", self._heard) != self._heard:  # ipywidgets tells everything twice
            kind, handle, x, y, _ = self._heard = events["tags"]
            self.pointer = Pointer(kind, int(handle), complex(x or 0, y or 0))

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        if root is not None:
            self._figures.pop(root.ref["id"], None)


class Board:
    """The canvases, key and caption that show a Picture."""

    def __init__(
        self, name: str, height: int, planes: int, charts: int = 0, listen: str | None = None
    ):
        low = int(0.4 * height) if charts else 0
        self.planes = [Canvas(f"{name} {i}", height - low, listen=listen) for i in range(planes)]
        self.charts = [Canvas(f"{name} chart {i}", low, chart=True) for i in range(charts)]
        self.key, self.caption = note("key", min_height=22), note("caption", min_height=42)
        rows = [row(*canvases, wrap=False) for canvases in (self.planes, self.charts) if canvases]
        rows[0].min_height = height - low
        self.layout = pn.Column(*rows, self.key, self.caption, sizing_mode="stretch_width")

    def show(self, picture: Picture) -> None:
        with hold():
            for canvases, chart in ((self.planes, False), (self.charts, True)):
                plots = (plot for plot in picture._plots if (plot.axes is not None) == chart)
                for canvas in canvases:
                    canvas.param.update(plot=next(plots, None), overlay=())
            self.key.value = f"<center>{' '.join(map(_key_entry, picture._key))}</center>"
            self.caption.value = escape(picture.caption)


def _key_entry(layer: Fill | Lines | Dots) -> str:
    if isinstance(layer, Dots):
        hollow = layer.colour == "paper"
        sign = {"circle": "●○"[hollow], "x": "✕", "square": "■□"[hollow], "triangle": "▲"}[
            layer.marker
        ]
        role = layer.edge if hollow else str(layer.colour)
    else:
        sign, role = (
            "■" if isinstance(layer, Fill) else "╍╍" if layer.dashed else "━━",
            layer.colour,
        )
    # Halfway between the two themes' colours reads well on both.
    between = f"color-mix(in srgb, {palette('light')[role]}, {palette('dark')[role]})"
    swatch = f'<b style="color:{"inherit" if role == "ink" else between}">{sign}</b>'
    return f'<span style="white-space:nowrap;margin:0 7px">{swatch} {escape(layer.label)}</span>'
