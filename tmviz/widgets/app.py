"""The served app, which gives each visitor an Explorer of their own."""

import asyncio
import ctypes
import gc
import json
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import panel as pn
from bokeh.server.util import bind_sockets

from .. import examples
from ..core.domains.domain import check_pair
from ..errors import InputError
from . import controls as ui
from . import share, snapshot
from .controls import Control, StatusLine
from .explorer import Explorer
from .hosts import scripts
from .hosts.layouts import Pane

_PAGE = """{%% block preamble %%}<link rel="icon" href="data:,"><meta name="tmviz-app">
%s{%% endblock %%}"""


class Visit(Explorer):
    """One visitor's Explorer. The browser keeps its state through a reload, and can share it."""

    def __init__(self, *domains: Any, **params: Any):
        super().__init__(*domains, **params)
        # The browser may have kept a state from a run of the app that started with other shapes.
        self._origin = share.digest(self.state)
        self._kept: tuple[Any, str] = None, ""
        self._images: dict[str, tuple[Any, str]] = {}

    def _page_settings(self) -> dict[str, Any]:
        return super()._page_settings() | {"name": "Explorer"}

    def _files(self) -> list[Control]:
        return [*super()._files(), ui.button("Share", self._share)]

    def _share(self) -> None:
        try:
            self._changed(link=share.pack(snapshot.take(self, images=False)))
        except InputError as error:
            self._notice = StatusLine(
                str(error), "error", [ui.button("Save", self._save, "save now")]
            )

    def _plot_state(self) -> dict[str, Any]:
        """Add the state for the browser to keep.

        Images are large, so they have their own key and are not sent again with each edit.
        """
        if self._history.dragging is None:
            self._kept = self._origin, json.dumps(snapshot.take(self, images=False))
        for name, view in self.views.items():
            if (image := getattr(view, "image", None)) is None:
                self._images.pop(name, None)
            elif self._images.get(name, [None])[0] is not image:
                self._images[name] = image, snapshot.png_text(image)
        return super()._plot_state() | {"keep": self._kept, "images": self._image_texts}

    @property
    def _image_texts(self) -> dict[str, str]:
        return {name: text for name, (_, text) in self._images.items()}

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        return super()._handlers() | {"hello": self._hello, "link": self._open_link}

    def _hello(self, value: dict[str, Any]) -> None:
        """Restore what the browser kept, and then open the link in its address, if there is one."""
        origin, text = value.get("keep") or (None, "")
        try:
            if origin == self._origin:
                self._resume(json.loads(text), value.get("images") or {})
            if value.get("link") is not None:
                self._open_link(value["link"])
        finally:
            self._set_visible(True)

    def _resume(self, state: dict[str, Any], images: dict[str, str]) -> None:
        self.state = _with_images(state, images) | {"theme": self.theme}
        self._history.forget()

    def _open_link(self, token: str) -> None:
        state = share.unpack(token)
        try:
            self.state = _with_images(state, self._image_texts)
        except (InputError, AttributeError, TypeError):
            raise share.damaged() from None


def _with_images(state: dict[str, Any], images: dict[str, str]) -> dict[str, Any]:
    """Put the available images into a state that was taken without them.

    A view whose image is missing falls back on the checkerboard.
    """
    for name, settings in state["views"].items():
        if name in images:
            settings["image"] = images[name]
        elif settings.get("pattern") == "image":
            settings["pattern"] = "checkerboard"
    return state


def _release_memory() -> None:
    """Return freed memory to the system.

    glibc keeps what threads have freed until it is asked, and Binder counts that as used.
    """
    gc.collect()
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)


def serve(
    domains: Sequence[Any],
    port: int,
    prefix: str,
    origins: Sequence[str],
    theme: str,
    show: bool,
) -> None:
    """Serve the Explorer on the loopback address until interrupted.

    `domains` are the source and the target, or empty for the pentagons. `origins` are further hosts
    from which a page may connect, as behind a proxy. `show` opens a browser.
    """
    domains = domains or examples.pair("pentagon")  # once, so that all share their conformal maps
    if domains[0].in_plane:  # two rings from files always correspond
        check_pair(*domains)

    def visit() -> Pane:
        pn.state.curdoc.template = _PAGE % scripts.head(theme)
        explorer = Visit(*domains, theme=theme)
        pn.state.on_session_destroyed(lambda _: leave(explorer))
        return explorer._pane

    def leave(explorer: Visit) -> None:
        explorer._close()
        asyncio.get_running_loop().call_later(1, _release_memory)  # once Bokeh has let go too

    async def run() -> None:
        try:
            sockets, actual = bind_sockets("127.0.0.1", port)
        except OSError as error:
            raise InputError(
                f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
            ) from None
        for socket in sockets:
            socket.close()
        hosts = [f"localhost:{actual}", f"127.0.0.1:{actual}", *origins]
        server = pn.serve(
            {"/": visit},
            port=actual,
            address="127.0.0.1",
            websocket_origin=hosts,
            prefix=prefix.rstrip("/"),
            title="tmviz: Teichmüller maps",
            location=False,
            show=False,
            start=False,
            verbose=False,
        )
        gc.freeze()  # a collection follows each visit, and need not search the libraries
        server.start()
        url = f"http://127.0.0.1:{actual}{server.prefix}/"
        print(f"tmviz is at {url} (Ctrl-C stops it).", flush=True)
        if show:
            webbrowser.open(url)
        await asyncio.Event().wait()

    asyncio.run(run())
