"""Compact Panel widgets that take their colours from the page, whatever its theme."""

import base64
import io
import json
from collections.abc import Callable
from html import escape
from typing import IO, Any, ClassVar

import panel as pn
import param
from bokeh.models import Div

from ..errors import ConvergenceError, InputError
from .worker import Worker, later

CSS = """
:host{color:inherit;--font-size:14px;font-size:14px}
.bk-btn,.bk-input,::file-selector-button{color:inherit!important;font-size:14px;line-height:20px;
border:1px solid #8886!important;background-color:#8881!important;padding:3px 7px;min-height:28px;
box-shadow:none!important}
.bk-btn:hover{background-color:#8883!important}
.bk-btn.bk-active{background-color:#3d8fd155!important;border-color:#3d8fd1!important}
.bk-btn[disabled],.bk-input[disabled]{opacity:.4}
select.bk-input{padding-right:22px!important;background-position:right 8px center!important;
background-size:9px 5px!important;
background-image:conic-gradient(from -42deg at 50% 100%,#888 84deg,#0000 0)!important}
option{color:#111;background:#fff}
input[type=file].bk-input{padding:0;border:0!important;background:none!important}
.noUi-target{background:#8884;border:0;box-shadow:none}
"""
PAPER = "var(--tmviz-paper, var(--jp-layout-color0, Canvas))"
LOOK: dict[str, Any] = {"stylesheets": [CSS], "margin": 2, "align": "center"}


def row(*items: Any, wrap: bool = True) -> pn.Row:
    styles = {"flex-wrap": "wrap"} if wrap else {}
    return pn.Row(*items, sizing_mode="stretch_width", styles=styles)


class Note(pn.widgets.Widget):
    """HTML that changes often. Panel's own pane sends its style sheets with each change."""

    value = param.String("")

    _widget_type = Div
    _rename: ClassVar[dict[str, str | None]] = {"name": None, "label": None, "value": "text"}

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        return super()._get_properties(doc) | {"disable_math": True}


def note(name: str, **layout: Any) -> Note:
    """A line of HTML. Whoever fills it escapes the text."""
    layout = {"sizing_mode": "stretch_width", "margin": (1, 4), **layout}
    css = ":host{font-size:14px;line-height:20px}.bk-clearfix{display:block!important}"
    return Note(css_classes=[f"tmviz-{name}"], stylesheets=[css], **layout)


def button(label: str, action: Callable[[], Any], tip: str = "") -> pn.widgets.Button:
    """`tip` says what a button does whose label is a sign."""
    css = [f"tmviz-{tip.lower().replace(' ', '-')}"] if tip else []
    return pn.widgets.Button(
        label=label, on_click=lambda _: action(), css_classes=css, description=tip or None, **LOOK
    )


def choice(parameter: Any, width: int = 130, buttons: bool = False) -> Any:
    kind = pn.widgets.RadioButtonGroup if buttons else pn.widgets.Select
    size = {} if buttons else {"width": width}
    return kind.from_param(
        parameter, label="", css_classes=[f"tmviz-{parameter.name}"], **_plain(kind), **size
    )


def presets(owner: Any, name: str, options: dict[str, Any]) -> pn.widgets.Select:
    """A few good values of a parameter, and whichever other one it has been given."""
    select = pn.widgets.Select(
        options=list(options), width=128, css_classes=[f"tmviz-{name}"], **LOOK
    )
    values = dict(options)

    def show(*_: Any) -> None:
        value = getattr(owner, name)
        if value not in options.values():
            values[f"{name} {value:g}" if isinstance(value, float) else f"Your {name}"] = value
        select.param.update(
            options=list(values), value=next(k for k in values if values[k] == value)
        )

    def chosen(event: Any) -> None:
        if values[event.new] != getattr(owner, name):
            setattr(owner, name, values[event.new])

    show()
    owner.param.watch(show, name)
    select.param.watch(chosen, "value")
    return select


def toggle(parameter: Any, label: str) -> pn.widgets.Toggle:
    return pn.widgets.Toggle.from_param(parameter, label=label, **_plain(pn.widgets.Toggle))


def slider(parameter: Any, label: str, width: int = 120, **more: Any) -> Any:
    kind = pn.widgets.IntSlider if isinstance(parameter.default, int) else pn.widgets.FloatSlider
    look = {**LOOK, "margin": (0, 12), "css_classes": [f"tmviz-{parameter.name}"]}
    return kind.from_param(parameter, label=label, width=width, **look, **more)


def _plain(kind: Any) -> dict[str, Any]:
    return {**LOOK, "description": None} if "description" in kind.param else LOOK


def _reset(widget: Any, value: str) -> None:
    """Not at once: ipywidgets tells each change twice, and the second must find nothing new."""
    later(0.05, lambda: setattr(widget, "value", value))


def menu(title: str, items: Any, action: Callable[[str], Any], width: int) -> pn.widgets.Select:
    """A list that acts on the item chosen, and then shows its title again."""
    css = [f"tmviz-{title.lower().strip('…')}"]
    select = pn.widgets.Select(options=[title, *items], width=width, css_classes=css, **LOOK)

    def chosen(event: Any) -> None:
        if event.new != title:
            _reset(select, title)
            action(event.new)

    select.param.watch(chosen, "value")
    return select


def upload(label: str, accept: str, action: Callable[[IO[bytes]], Any], limit: int) -> Any:
    """A button that reads a file in the browser. Over `limit` MB, the connection would break."""
    inbox = pn.widgets.TextInput(visible=False)
    opener = pn.widgets.Button(label=label, **LOOK)
    opener.js_on_click(
        args={"inbox": inbox},
        code=f"""
        const input = document.createElement("input")
        Object.assign(input, {{type: "file", accept: "{accept}"}})
        input.onchange = () => {{
          const [file] = input.files, reader = new FileReader()
          if (file.size > {limit}e6) return alert(`${{file.name}} is over the limit of {limit} MB.`)
          reader.onload = () => inbox.value = JSON.stringify([file.name, reader.result])
          reader.readAsDataURL(file)
        }}
        input.click()""",
    )

    def received(event: Any) -> None:
        if event.new:
            name, url = json.loads(event.new)
            _reset(inbox, "")
            file = io.BytesIO(base64.b64decode(url.partition("base64,")[2]))
            file.name = name
            action(file)

    inbox.param.watch(received, "value")
    return pn.Row(opener, inbox, align="center")


class Outbox:
    """Hands files to the browser as downloads, whenever they are ready."""

    def __init__(self) -> None:
        self.layout = pn.widgets.TextInput(visible=False)
        self.layout.jscallback(
            value="""
            if (!source.value) return
            const [download, data] = JSON.parse(source.value)
            const blob = new Blob([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))])
            const href = URL.createObjectURL(blob)
            Object.assign(document.createElement("a"), {download, href}).click()
            source.value = "" """
        )

    def send(self, name: str, data: bytes) -> None:
        self.layout.value = json.dumps([name, base64.b64encode(data).decode()])


def sentence(error: BaseException) -> str:
    """An error as HTML, for the place where the result would be."""
    expected = isinstance(error, InputError | ConvergenceError)
    words = str(error) if expected else f"Unexpected {type(error).__name__}: {error}"
    style = "border-left:4px solid #e0405f;background:#e0405f22;padding:2px 8px"
    return f'<div role="alert" style="{style}">{escape(words)}</div>'


def status(worker: Worker, doing: str) -> pn.Row:
    """A line that appears for a worker's progress, with a Stop button, or for its error."""
    text, stop = note("status", align="center"), button("Stop", worker.stop)
    line = pn.Row(text, stop, sizing_mode="stretch_width")

    def show(*_: Any) -> None:
        if worker.slow:
            value = "" if worker.fraction is None else f'value="{worker.fraction:.2f}"'
            text.value = f"{doing} <progress {value}></progress>"
        elif worker.stopped:
            text.value = "Stopped. What is shown is the last result that was finished."
        else:
            text.value = sentence(worker.error) if worker.error else ""
        stop.visible, line.visible = worker.slow, bool(text.value)

    worker.param.watch(show, ["slow", "fraction", "error", "stopped"])
    show()
    return line
