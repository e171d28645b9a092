"""Controls and messages, described as data. A component lists them afresh whenever it changes."""

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import IO, Any


@dataclass(frozen=True)
class Control:
    """The page draws it by its `kind` and `look`, and sends a value for `act` under its `name`."""

    kind: str
    name: str
    label: str
    act: Callable[[Any], Any]
    look: dict[str, Any] = field(default_factory=dict)

    @property
    def data(self) -> dict[str, Any]:
        return {"kind": self.kind, "name": self.name, "label": self.label, **self.look}


@dataclass(frozen=True)
class Line:
    """What stands below the pictures. `tone` is "", "note", "error" or "busy".

    `caption` is a second line, for words that the first would otherwise hide. What the pointer
    reads takes the place of the caption if the text is `lasting`, and otherwise of the text.
    """

    text: str
    tone: str = ""
    buttons: Sequence[Control] = ()
    fraction: float | None = None
    caption: str = ""
    lasting: bool = False

    @property
    def data(self) -> dict[str, Any]:
        return vars(self) | {"buttons": [control.data for control in self.buttons]}


def button(label: str, action: Callable[[], Any], name: str = "", **look: Any) -> Control:
    """`look` may have `off` to disable it, and a `sign` to show in place of the label."""
    return Control("button", name or label.lower(), label, lambda _: action(), look)


def _setter(owner: Any, name: str) -> Callable[[Any], None]:
    if name not in owner.param:
        return partial(setattr, owner, name)
    return lambda value: owner._set(**{name: value})


def toggle(owner: Any, name: str, label: str) -> Control:
    return Control("toggle", name, label, _setter(owner, name), {"value": getattr(owner, name)})


def choice(
    owner: Any, name: str, label: str, options: Any = None, kind: str = "select", **look: Any
) -> Control:
    """A "select" or a row of "tabs": the `options`, and whichever other value the owner has."""
    value, options = getattr(owner, name), dict(options or owner.param[name].names)
    if value not in options.values():
        options[f"{value:g}" if isinstance(value, int | float) else "Your own"] = value
    look |= {"options": list(options), "value": next(k for k in options if options[k] == value)}
    return Control(kind, name, label, lambda chosen: _setter(owner, name)(options[chosen]), look)


def slider(owner: Any, name: str, label: str, **look: Any) -> Control:
    low, high = owner.param[name].bounds
    look = {"value": getattr(owner, name), "min": low, "max": high, "step": 1, **look}
    return Control("slider", name, label, _setter(owner, name), look)


def menu(label: str, items: Iterable[str], action: Callable[[str], Any]) -> Control:
    """A list that acts on the item chosen, and then shows its label again."""
    return Control("menu", label.lower(), label, action, {"options": list(items)})


def upload(label: str, accept: str, action: Callable[..., Any], several: bool = False) -> Control:
    """A button that reads files in the browser, and passes each as an argument."""
    look = {"accept": accept, "several": several}
    return Control("upload", label.lower(), label, lambda value: action(*files(value)), look)


def files(value: list[str]) -> list[IO[bytes]]:
    """From a page's list of a name and its content, then the next name, and so on."""
    opened: list[IO[bytes]] = []
    for name, content in zip(value[::2], value[1::2]):
        file = io.BytesIO(base64.b64decode(content))
        file.name = name
        opened.append(file)
    return opened


def heading(label: str) -> Control:
    return Control("heading", f"heading {label}", label, lambda _: None)
