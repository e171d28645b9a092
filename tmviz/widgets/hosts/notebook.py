"""A component in a notebook: a still picture, and a widget that takes its place once it is live."""

from collections.abc import Callable
from html import escape
from typing import Any
from uuid import uuid4

import anywidget
import ipywidgets
import traitlets
from IPython import get_ipython
from IPython.display import publish_display_data

from ...plots import static
from ...plots.picture import Picture
from ..audience import Send
from ..worker import way_home
from . import scripts

Hear = Callable[[str, Send], None]

STILL = (
    "This is a still picture. To make it live, run this cell. If it stays still, run "
    "<code>pip install anywidget</code> where the Jupyter server runs, and reload the page."
)
# The line waits, as the widget is usually live by then. It also speaks for JupyterLab's own error.
_STYLE = """<style>@keyframes tmviz-wait { from { visibility: hidden } to { visibility: hidden } }
.tmviz-still p { animation: tmviz-wait 2s; opacity: .75 }
.jp-OutputArea-child:has(.tmviz-still) + .jp-OutputArea-child:has(.jupyter-widgets, .jp-RenderedText
):not(:has(.tmviz-view)) { display: none }</style>"""


def in_kernel() -> bool:
    return getattr(get_ipython(), "kernel", None) is not None


class Carrier(anywidget.AnyWidget):
    """Carries text both ways. What JupyterLab delivers on a thread of its own is sent home."""

    name = traitlets.Unicode().tag(sync=True)  # by which the page finds the stills to hide

    def __init__(self, hear: Hear, script: str):
        self._esm = scripts.loader("widget", script)
        super().__init__(name=uuid4().hex, layout={"width": "100%"})
        home = way_home()

        def received(_: Any, text: str, __: Any) -> None:
            if reply := scripts.answer(text):
                self.send(reply)
            else:
                home(lambda: hear(text, self.send))

        self.on_msg(received)


class Outlet:
    """All the outputs that show one component. They share a widget, for as long as it is open."""

    def __init__(self, hear: Hear, script: str = "component"):
        self._new = lambda: Carrier(hear, script)
        self._carrier: Carrier | None = None

    @property
    def carrier(self) -> Carrier:
        if self._carrier is None or self._carrier.comm is None:
            self._carrier = self._new()
        return self._carrier

    def _still(self, picture: Picture | None, theme: str) -> tuple[dict[str, str], dict[str, Any]]:
        data, metadata = static.bundle(picture._plots, theme) if picture else ({}, {})
        image = picture and (
            f'<img alt="{escape(repr(picture))}" width="{metadata["image/png"]["width"]}" '
            f'style="max-width:100%" src="data:image/png;base64,{data["image/png"]}">'
        )
        names = f"tmviz-still tmviz-{self.carrier.name}"
        html = f'<div class="{names}">{image or ""}<p>{STILL}</p></div>{_STYLE}'
        return data | {"text/html": html, "text/plain": repr(picture or "tmviz")}, metadata

    def display(self, picture: Picture | None = None, theme: str = "light") -> None:
        publish_display_data(*self._still(picture, theme))
        view = {"version_major": 2, "version_minor": 0, "model_id": self.carrier.model_id}
        publish_display_data({"application/vnd.jupyter.widget-view+json": view, "text/plain": ""})

    def box(self, picture: Picture | None, theme: str) -> ipywidgets.VBox:
        still = ipywidgets.HTML(self._still(picture, theme)[0]["text/html"], layout={"margin": "0"})
        return ipywidgets.VBox([still, self.carrier], layout={"width": "100%"})
