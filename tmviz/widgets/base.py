"""What all components share: messages to and from a page, display in any host, and export."""

import base64
import json
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any, TypeAlias

import ipywidgets
import param

from ..core.domains.domain import Domain
from ..core.domains.polygon import DomainLike, as_domain
from ..core.numerics.immutable import cached
from ..covers.space import CoveringSpace
from ..errors import InputError
from ..files.filesystem import write_bytes
from ..plots import static
from ..plots.marks import checked_marks
from ..plots.overlays import checked_overlays
from ..plots.picture import Picture
from . import controls as ui
from .controls import Control, StatusLine
from .following import Follower
from .hosts import layouts, notebook, standalone
from .hosts.progress import progress_bar
from .message_parts import Inbox
from .messages import plain_message, progress_line
from .state_sync import Send, StateSync, batch_updates
from .worker import Progress, Worker

DISPLAY_WAIT = 15  # seconds for which a cell waits for its picture, before it shows progress
EXPORT_WAIT = 0.05  # seconds between an export's checks of whether its picture is ready
NOTHING_TO_DRAW = "There is nothing to draw yet. Give it a map first."


Editable: TypeAlias = DomainLike | CoveringSpace


class DomainParameter(param.Parameter):
    """A domain, a plain list of vertices, or another component's parameter to follow."""

    def __set__(self, owner: Any, value: Any) -> None:
        plain = value is not None and not isinstance(value, Domain | CoveringSpace)
        if plain and not param.parameterized.resolve_ref(value):
            value = as_domain(value)
        super().__set__(owner, value)


class PlaneDomainParameter(DomainParameter):
    """A `DomainParameter` that refuses rings, tori and translation surfaces."""

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        if value is not None and not param.parameterized.resolve_ref(value):
            as_domain(value)


class MarksParameter(param.Parameter):
    """True, "dots" or False, as for `tmviz.draw`."""

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        checked_marks(value)


class OverlaysParameter(param.Parameter):
    """A list of layers, as for `tmviz.draw`."""

    def __set__(self, owner: Any, value: Any) -> None:
        super().__set__(owner, list(value) if isinstance(value, Iterator) else value)

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        checked_overlays(value)


class Component(Follower):
    """The base class of all components. It holds all the state; a page holds none.

    A page shows what `_page_state` describes, and reports the user's actions to `_on_message`.
    """

    theme = param.Selector(objects=["auto", "light", "dark"], doc="'auto' follows the page.")
    marks = MarksParameter(
        True, doc="True numbers the punctures if there is room, 'dots' does not, False hides them."
    )
    overlays = OverlaysParameter(
        (), doc="Layers from `tmviz.plots`. They lie on the source, and the map carries them."
    )

    def __init__(self, **params: Any):
        super().__init__(**params)
        self._sync = StateSync(self._page_state)
        self._inbox = Inbox()
        self._parent: Component | None = None  # the Explorer that shows this one
        self._notice: StatusLine | None = None  # the answer to the user's last action
        self._workers: list[Worker] = []
        self._exporter = self._new_worker()
        self.param.watch(self._changed, list(self.param), precedence=9)  # after other watchers

    def _new_worker(self) -> Worker:
        """Make a worker whose progress and errors are sent to the pages."""
        self._workers.append(worker := Worker())
        worker.param.watch(self._changed, ["slow", "fraction", "error", "stopped"])
        return worker

    def _changed(self, *_: Any, **events: Any) -> None:
        """Update the pages of this component, of its followers, and of the Explorer that has it.

        `events` are sent once, and are no part of the state: a file to download, for example.
        """
        self._sync.broadcast(**events)
        for follower in list(self._followers):
            follower._sync.broadcast()
        if self._parent:
            self._parent._changed(**events)

    # What a page shows

    def _plot_state(self) -> dict[str, Any]:
        """The part of the page's state that is no control or message: chiefly the plots."""
        raise NotImplementedError

    def _decorator(self) -> Callable[[Picture], Picture]:
        """A function, safe on another thread, that applies the present marks and overlays."""
        marks, overlays = self.marks, checked_overlays(self.overlays)
        return lambda picture: picture.decorated(marks, overlays)

    def _marks_menu(self) -> Control:
        choices = {"Numbered marks": True, "Marks as dots": "dots", "No marks": False}
        return ui.choice(self, "marks", "Marks", choices)

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        """The controls, by place: "header", "tabs", "bar", and "more", which is folded away."""
        raise NotImplementedError

    def _own_status(self) -> StatusLine:
        """What this component has to say, if no notice, export or leader takes the line."""
        raise NotImplementedError

    def _status_line(self) -> StatusLine:
        export = progress_line(self._exporter, "Exporting", self._exporter.pending)
        if export and export.tone != "busy":
            export = replace(
                export, buttons=[*export.buttons, ui.button("OK", self._exporter.cancel)]
            )
        return self._notice or export or self._leader_line() or self._own_status()

    def _leader_line(self) -> StatusLine | None:
        """The error or the progress of a component that this one follows, if there is any."""
        if (failed := self._failed_leader) and failed._error:
            name = type(failed).__name__
            return StatusLine(
                f"The {name} that this follows has no result. {plain_message(failed._error)}",
                "error",
            )
        for leader in filter(lambda leader: leader._out_of_date, self._leaders):
            doing = f"Waiting for the {type(leader).__name__} that this follows"
            for worker in leader._workers:
                if worker.pending and (line := progress_line(worker, doing)):
                    return line
        return None

    def _controls(self) -> dict[str, Sequence[Control]]:
        export = ui.menu("Export", [kind.upper() for kind in self._formats], self._export_to_page)
        return self._control_rows() | {"end": [export]}

    def _page_state(self) -> dict[str, Any]:
        """Everything that a page shows, as JSON data.

        "fresh" describes the picture: "exact", "rough" (a preview), "stale" or "broken".
        """
        rows = {place: [c.data for c in row] for place, row in self._controls().items()}
        page = {
            "frame": self._page_settings(),
            **rows,
            "line": self._status_line().data,
            **self._plot_state(),
        }
        if self._failed_leader:
            return page | {"fresh": "broken"}
        return (
            page | {"fresh": "stale"} if any(lead._out_of_date for lead in self._leaders) else page
        )

    def _page_settings(self) -> dict[str, Any]:
        height = getattr(self, "height", None)
        return {"name": type(self).__name__, "theme": self.theme, "height": height}

    # What a page reports

    def _on_message(self, text: str, send: Send) -> None:
        """Act on a page's message. It sends no other until this one is answered."""
        message = json.loads(text)
        name, value, sender = message["do"], message.get("value"), message.get("parts")
        if name == "part":  # answered here, as the page's "hello" may itself come in parts
            self._inbox.add(**value)
            send(json.dumps({"state": {}, "heard": message["id"]}))
            return
        with batch_updates():
            if name == "hello":
                self._sync.join(send)
            self._changed(heard=message["id"])
            self._attempt(lambda: self._act(name, self._inbox.take(sender) if sender else value))

    def _act(self, name: str, value: Any) -> None:
        """Pass the value to the handler or the control that has this name."""
        if handler := self._handlers().get(name):
            handler(value)
            return
        # The page may name a control that has since been removed. That is ignored.
        for row in (self._status_line().buttons, *self._controls().values()):
            for control in row:
                if control.name == name:
                    self._notice = None
                    control.act(value)
                    return

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        """The functions that take a page's messages, by name. Controls have their own."""
        return {"hello": lambda _: self._set_visible(True), "still": lambda _: self._send_still()}

    def _set_visible(self, visible: bool) -> None:
        """Note that a page has begun to show this component, or has stopped."""
        self._visible = visible
        for leader in self._leaders:
            leader._start_deferred()

    def _send_still(self) -> None:
        """Send the picture as a PNG, to a page that cannot draw the plots itself."""
        if picture := self._await_picture(0):
            self._changed(still=picture.png_base64(self._still_theme))

    def _attempt(self, action: Callable[[], Any]) -> None:
        """Run a user's action, and show any error or warning below the picture."""
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                action()
        except Exception as error:
            self._notice = StatusLine(plain_message(error), "error", [self._dismiss()])
        else:
            if texts := [
                plain_message(w.message) for w in caught if type(w.message) is UserWarning
            ]:
                self._notice = StatusLine(" ".join(texts), "note", [self._dismiss()])

    def _dismiss(self) -> Control:
        return ui.button("OK", lambda: None)  # as any control does, it clears the notice

    def _download(self, name: str, data: bytes) -> None:
        self._changed(file=[name, base64.b64encode(data).decode()])

    # Pictures and files

    def _await_picture(self, seconds: float | None) -> Picture | None:
        """Wait for the leaders and then for the picture. None if a wait times out or work fails."""
        return self._await_own_picture(seconds) if self._await_leaders(seconds) else None

    def _await_own_picture(self, seconds: float | None) -> Picture | None:
        """As `_await_picture`, once the components that this one follows are up to date."""
        raise NotImplementedError

    @property
    def _drawing(self) -> bool:
        """Whether this component's own work for the picture is still going on."""
        return self._out_of_date

    @property
    def _busy(self) -> bool:
        """Whether a picture is on its way, if there is none yet."""
        behind = self._drawing or any(leader._out_of_date for leader in self._leaders)
        return behind and not self._failed_leader

    def _failure(self) -> Exception | None:
        """Why there is no picture."""
        return (self._failed_leader or self)._error

    def _page_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        """A function, safe on another thread, that gives the data for a page with no kernel."""
        raise NotImplementedError

    def picture(self) -> Picture:
        """Return what the component shows, as a still picture. This needs no browser.

        It waits for the drawing, and for the components that this one follows. If one of them
        fails, it raises that error.

        Returns
        -------
        Picture
            As from `tmviz.draw`. It has `save` and `figure`.

        Raises
        ------
        InputError
            If there is nothing to draw yet.
        """
        picture = self._await_picture(None)
        if picture is None:
            raise self._failure() or InputError(NOTHING_TO_DRAW)
        return picture

    def export(self, path: str | PathLike[str], dpi: float = 200) -> None:
        """Write the component to a file, as a still picture or as an interactive page.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the format: .png, .svg, .pdf, or .html for a page that needs no
            kernel and no network. The geodesic can also be a .gif.
        dpi : float
            The resolution of a still picture, in dots per inch.
        """
        kind = static.file_format(path, self._formats)
        with progress_bar("Exporting") as progress:
            while not self._await_picture(EXPORT_WAIT) and self._busy:
                progress(0)
            data = self.encoder(kind, dpi)(progress)
        write_bytes(path, data)

    @property
    def _formats(self) -> tuple[str, ...]:
        return (*static.FORMATS, "html")

    def encoder(self, kind: str, dpi: float = 200) -> Callable[[Progress], bytes]:
        """For tmviz's own use: a function, safe on another thread, that gives an export's bytes."""
        picture, theme = self.picture(), self.theme
        if kind == "html":
            record = self._page_recorder()
            return lambda progress: standalone.page(record(progress), picture, theme)
        return lambda _: static.figure_bytes(picture.plots, kind, self._still_theme, dpi)

    def _export_to_page(self, label: str) -> None:
        name = f"{self._page_settings()['name']}.{label}".lower()
        if self._await_picture(0):
            self._exporter.submit(self.encoder(label.lower()), partial(self._download, name))
        elif self._busy:  # to wait on this thread would hold up every other visitor
            again = partial(self._export_to_page, label)
            self._exporter.submit(lambda _: time.sleep(EXPORT_WAIT), lambda _: self._attempt(again))
        else:
            raise self._failure() or InputError(NOTHING_TO_DRAW)

    @property
    def _still_theme(self) -> str:
        return "dark" if self.theme == "dark" else "light"

    # Hosts

    @cached
    def _pane(self) -> layouts.Pane:
        return layouts.Pane(self._on_message, self._still)

    @cached
    def _notebook_display(self) -> notebook.NotebookDisplay:
        return notebook.NotebookDisplay(self._on_message, lambda: [self._still()])

    def _still(self) -> notebook.Still:
        return notebook.Still(self._await_picture(DISPLAY_WAIT), self._still_theme)

    def __panel__(self) -> layouts.Pane:
        self._await_picture(DISPLAY_WAIT)  # in a script, no event loop would deliver the picture
        layouts.show_layouts_in_notebooks()
        return self._pane

    def widget(self) -> ipywidgets.VBox:
        """Return this component as an ipywidget, for a `VBox` or any other ipywidgets layout.

        Call it in the cell that shows the layout.
        """
        return self._notebook_display.box()

    def _display_(self) -> notebook.MessageWidget:
        """What marimo shows, which knows an anywidget but not IPython's display hook."""
        self._await_picture(DISPLAY_WAIT)
        return (
            self._notebook_display.new_widget()
        )  # marimo ends a widget when its cell is run again

    def _ipython_display_(self) -> None:
        if os.environ.get("TMVIZ_STATIC") or not notebook.in_kernel():
            raise NotImplementedError  # IPython then asks for the still
        self._notebook_display.display()

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return static.bundle(self.picture().plots, self._still_theme)

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"
