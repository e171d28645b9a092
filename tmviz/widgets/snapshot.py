"""An Explorer's shapes and settings as plain data, and back.

The keys are part of the saved file's format: add to them, but never rename one.
"""

import base64
import io
from dataclasses import asdict
from typing import Any

from ..core.numerics.arrays import point_list
from ..core.paper.moves import PaperRule
from ..errors import InputError
from ..files.saved.spaces import UnknownKind
from ..plots.maps import read_image
from .draft import points_data
from .draft_curves import family_data, family_from_data
from .iteration_run import STARTS
from .kinds import draft_from_data
from .space_points import others_data, others_from_data


def take(explorer: Any, images: bool = True) -> dict[str, Any]:
    """The Explorer's state as JSON data, with or without the images of its patterns."""
    source, target = map(_editor_data, explorer.editors)
    views = {name: _view_data(view, images) for name, view in explorer.views.items()}
    # Without curves and points, the state is one that releases before them can read.
    curves = views.pop("curves") | {"list": family_data(explorer.views["curves"].family)}
    space = views.pop("space") | {"others": others_data(explorer.views["space"].others)}
    optional = {} if explorer.marks is True else {"marks": explorer.marks}
    optional |= {"curves": curves} if curves["list"] or explorer.tab == "curves" else {}
    optional |= (
        {"space": space} if explorer.views["space"].is_used or explorer.tab == "space" else {}
    )
    return {
        "source": source,
        "target": target,
        "tab": explorer.tab,
        "theme": explorer.theme,
        "views": views,
    } | optional


def restore(explorer: Any, data: Any) -> None:
    """The inverse of `take`. Everything is checked first, so damaged data changes nothing."""
    try:
        editors = [data["source"], data["target"]]
        drafts = [draft_from_data(editor) for editor in editors]
        unfinished = [
            draft_from_data(e["unfinished"], valid=False) if "unfinished" in e else None
            for e in editors
        ]
        curves, view = data.get("curves", {"list": []}), explorer.views["curves"]
        family = family_from_data(drafts[0].domain, curves["list"])
        space, space_view = data.get("space", {"others": [[], []]}), explorer.views["space"]
        others = others_from_data(space["others"])
        changes = [
            (space_view, _view_values(space_view, space)),
            (view, _view_values(view, curves)),
            (explorer, {"marks": data.get("marks", True)}),
            (explorer, {name: data[name] for name in ("tab", "theme") if name in data}),
            *((editor, {"snap": e.get("snap", 0)}) for editor, e in zip(explorer.editors, editors)),
            *(
                (explorer.views[name], _view_values(explorer.views[name], d))
                for name, d in data.get("views", {}).items()
            ),
        ]
        for part, values in changes:
            for name, value in values.items():
                part.param[name]._validate(value)
    except UnknownKind:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            f"This is no Explorer's state: {cause}. Use one that was saved whole."
        ) from None
    explorer._forget_files()
    explorer._history.commit(*drafts, reset_view=True)
    if any(unfinished):
        explorer._history.commit(*(draft or valid for draft, valid in zip(unfinished, drafts)))
    view.use(family)
    space_view.use(others)
    for part, values in changes:
        part._set(**values)
        if "index" in values:  # a new rule or mesh has sent the stepper back to its first step
            part._set(index=values["index"])


def _editor_data(editor: Any) -> dict[str, Any]:
    data = editor._valid.to_data() | {"snap": editor.snap}
    return data | ({"unfinished": editor._draft.to_data()} if editor.problem else {})


def _view_data(view: Any, images: bool) -> dict[str, Any]:
    data = {name: getattr(view, name) for name in view._saved_inputs}
    if callable(data.get("start")):
        raise InputError("A starting map of your own cannot be saved. Choose another start first.")
    if isinstance(data.get("rule"), PaperRule):
        data["rule"] = asdict(data["rule"])
    if "weights" in data:
        data |= {"weights": [float(w) for w in view.weights], "seeds": points_data(view.seeds)}
    if images and getattr(view, "image", None) is not None:
        data["image"] = png_text(view.image)
    return data


def png_text(image: Any) -> str:
    """An image as a PNG in base64."""
    read_image(image).save(png := io.BytesIO(), "PNG")
    return base64.b64encode(png.getvalue()).decode()


def _view_values(view: Any, data: dict[str, Any]) -> dict[str, Any]:
    """The inverse of `_view_data`: values for the view's parameters."""
    values = {name: data[name] for name in view._saved_inputs if name in data}
    if "state" in view._saved_inputs:
        values.setdefault("state", "map")  # the only one in files that do not name it
    if isinstance(values.get("rule"), dict):
        values["rule"] = PaperRule(**values["rule"])
    if values.get("start", "plain") not in STARTS:
        raise ValueError(f"there is no start {values['start']!r:.40}")
    if "weights" in values:
        values["weights"] = [float(w) for w in values["weights"]]
        values["seeds"] = point_list(data.get("seeds", ())).tolist()
    if "image" in view.param:
        values["image"] = read_image(base64.b64decode(data["image"])) if "image" in data else None
    return values
