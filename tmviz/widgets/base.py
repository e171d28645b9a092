"""What all components share: the dialogue with a page, display in any host, and export."""

import base64
import json
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import panel as pn
import param

from ..core.domains.domains import Domain, as_domain
from ..core.numerics.immutable import cached
from ..errors import InputError
from ..files.disk import write_bytes
from ..plots import static
from ..plots.picture import Picture
from . import controls as ui
from .advice import plain, progress_line
from .audience import Audience, Send, hold
from .controls import Control, Line
from .hosts import layouts, notebook, standalone
from .worker import Progress, Worker

DISPLAY_WAIT = 15  # seconds for which a cell waits for its picture, before it shows progress


class DomainParameter(param.Parameter):
    """A domain, a plain list of vertices, or another component's parameter to follow."""

    def __init__(self, default: Any = None, **options: Any):
        super().__init__(default, **{"allow_refs": True, **options})

    def __set__(self, owner: Any, value: Any) -> None:
        plain = value is not None and not isinstance(value, Domain)
        if plain and not param.parameterized.resolve_ref(value):
            value = as_domain(value)
        super().__set__(owner, value)


class Component(pn.viewable.Viewer):
    """The state is all here. A page shows what `_page` describes, and reports to `_hear`."""

    theme = param.Selector(objects=["auto", "light", "dark"], doc="'auto' follows the page.")

    def __init__(self, **params: Any):
        super().__init__(**params)
        self._audience = Audience(self._page)
        self._parent: Component | None = None  # the Explorer that shows this one
        self._notice: Line | None = None  # the answer to the user's last action
        self._workers: list[Worker] = []
        self._exporter = self._new_worker()
        self.param.watch(self._changed, list(self.param), precedence=9)  # after all that they cause

    def _new_worker(self) -> Worker:
        self._workers.append(worker := Worker())
        worker.param.watch(self._changed, ["slow", "fraction", "error", "stopped"])
        return worker

    def _changed(self, *_: Any, **news: Any) -> None:
        self._audience.tell(**news)
        if self._parent:
            self._parent._changed(**news)

    # What a page shows

    def _scene(self) -> dict[str, Any]:
        """The plots, and whatever else is no control or message."""
        raise NotImplementedError

    def _rows(self) -> dict[str, Sequence[Control]]:
        """The controls, by place: "header", "tabs", "bar", and "more", which is folded away."""
        raise NotImplementedError

    def _status(self) -> Line:
        raise NotImplementedError

    def _line(self) -> Line:
        export = progress_line(self._exporter, "Exporting")
        if export and export.tone != "busy":
            export = replace(
                export, buttons=[*export.buttons, ui.button("OK", self._exporter.drop)]
            )
        return self._notice or export or self._status()

    def _controls(self) -> dict[str, Sequence[Control]]:
        export = ui.menu("Export", [kind.upper() for kind in self._formats], self._export_to_page)
        return self._rows() | {"end": [export]}

    def _page(self) -> dict[str, Any]:
        rows = {place: [c.data for c in row] for place, row in self._controls().items()}
        return {"frame": self._frame(), **rows, "line": self._line().data, **self._scene()}

    def _frame(self) -> dict[str, Any]:
        height = getattr(self, "height", None)
        return {"name": type(self).__name__, "theme": self.theme, "height": height}

    # What a page reports

    def _hear(self, text: str, send: Send) -> None:
        """Act on a page's message. It sends no other until this one is answered."""
        message = json.loads(text)
        with hold():
            if message["do"] == "hello":
                self._audience.join(send)
            self._changed(heard=message["id"])
            self._attempt(lambda: self._act(message["do"], message.get("value")))

    def _act(self, name: str, value: Any) -> None:
        if reflex := self._reflexes().get(name):
            reflex(value)
            return
        # The page may have shown a control that has gone meanwhile.
        for row in (self._line().buttons, *self._controls().values()):
            for control in row:
                if control.name == name:
                    self._notice = None
                    control.act(value)
                    return

    def _reflexes(self) -> dict[str, Callable[[Any], Any]]:
        """The answers to what a page reports besides its controls."""
        return {"hello": lambda _: self._watch(True)}

    def _watch(self, watched: bool) -> None:
        """Somebody has begun to look, or has stopped."""

    def _attempt(self, action: Callable[[], Any]) -> None:
        """Act for the user, who reads any refusal or warning below the picture."""
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                action()
        except Exception as error:
            self._notice = Line(plain(error), "error", [self._dismiss()])
        else:
            if words := [plain(w.message) for w in caught if type(w.message) is UserWarning]:
                self._notice = Line(" ".join(words), "note", [self._dismiss()])

    def _dismiss(self) -> Control:
        return ui.button("OK", lambda: None)  # as any control does, it clears the notice

    def _download(self, name: str, data: bytes) -> None:
        self._changed(file=[name, base64.b64encode(data).decode()])

    # Pictures and files

    def _current(self, seconds: float | None) -> Picture | None:
        """The picture once the work in hand is done; None if that takes longer, or fails."""
        raise NotImplementedError

    def _failure(self) -> Exception | None:
        return None

    def _recorder(self) -> Callable[[Progress], dict[str, Any]]:
        """A function, safe on another thread, that gives all that a page needs with no kernel."""
        raise NotImplementedError

    def picture(self) -> Picture:
        """What the component shows, as a still picture. Waits for it."""
        picture = self._current(None)
        if picture is None:
            raise self._failure() or InputError(
                "There is nothing to draw yet. Give it a map first."
            )
        return picture

    def export(self, path: str | PathLike[str], dpi: float = 200) -> None:
        """Write a .png, .svg or .pdf file, or an .html page that needs no kernel or network."""
        kind = static.file_format(path, self._formats)
        write_bytes(path, self._encoder(kind, dpi)(lambda _: None))

    @property
    def _formats(self) -> tuple[str, ...]:
        return (*static.FORMATS, "html")

    def _encoder(self, kind: str, dpi: float = 200) -> Callable[[Progress], bytes]:
        picture, theme = self.picture(), self.theme
        if kind == "html":
            record = self._recorder()
            return lambda progress: standalone.page(record(progress), picture, theme)
        return lambda _: static.encode(picture._plots, kind, self._still_theme, dpi)

    def _export_to_page(self, label: str) -> None:
        if self._current(0) is None:  # waiting here would hold up every other visitor
            raise self._failure() or InputError("The picture is not ready. Export it once it is.")
        name = f"{self._frame()['name']}.{label}".lower()
        self._exporter.submit(self._encoder(label.lower()), lambda data: self._download(name, data))

    @property
    def _still_theme(self) -> str:
        return "dark" if self.theme == "dark" else "light"

    # Hosts

    @cached
    def _pane(self) -> layouts.Pane:
        return layouts.Pane(self._hear)

    @cached
    def _outlet(self) -> notebook.Outlet:
        return notebook.Outlet(self._hear)

    def __panel__(self) -> Any:
        self._current(DISPLAY_WAIT)  # work begun in a script has no loop on which to come back
        layouts.show_layouts_in_notebooks()
        return self._pane

    def widget(self) -> Any:
        """This component as an ipywidget, for a VBox or any other ipywidgets layout."""
        return self._outlet.box(self._current(DISPLAY_WAIT), self._still_theme)

    def _ipython_display_(self) -> None:
        if os.environ.get("TMVIZ_STATIC") or not notebook.in_kernel():
            raise NotImplementedError  # IPython then asks for the still
        self._outlet.display(self._current(DISPLAY_WAIT), self._still_theme)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return static.bundle(self.picture()._plots, self._still_theme)

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"
