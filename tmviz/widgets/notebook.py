"""Getting Panel onto a notebook's page with no internet and no set-up call.

Every output carries its own small loader, so no cell depends on another having run.
"""

import base64
import json
import os
import sys
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import bokeh
import panel as pn
from bokeh.models import ImportedStyleSheet
from IPython import get_ipython
from IPython.display import publish_display_data
from panel.io.resources import CDN_DIST, DIST_DIR
from pyviz_comms import JupyterCommManager

_announced: list[Any] = []  # the request for which the loader was last published


def in_kernel() -> bool:
    return getattr(get_ipython(), "kernel", None) is not None


def _has_no_server() -> bool:
    """Whether the host lacks Panel's Jupyter extension, from which the loader gets its scripts."""
    editor = "VSCODE_PID" in os.environ or "VSCODE_CWD" in os.environ
    return "google.colab" in sys.modules or (editor and "JPY_SESSION_NAME" not in os.environ)


@cache
def loader() -> str:
    """Make the kernel ready, and return the script that makes the page ready."""
    _embed_stylesheets()
    if _has_no_server():
        pn.extension(inline=True)
        return ""
    pn.extension._loaded = True
    pn.state._comm_manager = JupyterCommManager
    JupyterCommManager.get_client_comm(pn.extension._process_comm_msg, "hv-extension-comm")
    bokeh.settings.settings.simple_ids.set_value(
        False
    )  # saved outputs must not clash with new ones
    scripts = [
        f"js/bokeh.min.js?v={bokeh.__version__}",
        f"js/bokeh-widgets.min.js?v={bokeh.__version__}",
        f"js/bokeh-tables.min.js?v={bokeh.__version__}",
        f"extensions/panel/panel.min.js?v={pn.__version__}",
    ]
    load = Path(__file__).with_name("loader.js").read_text(encoding="utf-8")
    connect = f"() => {{{JupyterCommManager.js_manager}}}"
    return f"<script>({load})({json.dumps(scripts)}, {connect})</script>"


def _embed_stylesheets() -> None:
    """Panel links to its CDN from many places that no hook reaches. Catch the links as they go."""
    serialize = ImportedStyleSheet.to_serializable

    def embedded(sheet: Any, serializer: Any) -> Any:
        data = serialize(sheet, serializer)
        data["attributes"]["url"] = _data_url(sheet.url)
        return data

    ImportedStyleSheet.to_serializable = embedded


@cache
def _data_url(url: str) -> str:
    file = DIST_DIR / url.removeprefix(CDN_DIST).partition("?")[0]
    if not (url.startswith(CDN_DIST) and file.is_file()):
        return url
    return "data:text/css;base64," + base64.b64encode(file.read_bytes()).decode()


def announce() -> None:
    """Publish the loader, once for each cell, ahead of a layout that is not ours to render."""
    if in_kernel():
        request = get_ipython().kernel.get_parent().get("header", {})
        if request.get("msg_type") == "execute_request" and _announced != [request]:
            _announced[:] = [request]
            if script := loader():
                publish_display_data({"text/html": script})


def mimebundle(layout: Any, still: Any, alt: str) -> Any:
    """The live layout. `still` is a PNG bundle, which shows until the layout replaces it."""
    script = loader()
    data, metadata = layout._repr_mimebundle_()
    if still is None or not script or "text/html" not in data:
        return {**data, "text/html": script + data.get("text/html", "")}, metadata
    png, width = still[0]["image/png"], still[1]["image/png"]["width"]
    name = f"still-{next(iter(metadata.values()))['id']}"
    image = (
        f'<img id="{name}" alt="{escape(alt)}" width="{width}" src="data:image/png;base64,{png}">'
    )
    remove = f"""<script>if (window.Bokeh?.version === "{bokeh.__version__}" && Bokeh.Panel)
        document.querySelectorAll("#{name}").forEach((image) => image.remove())</script>"""
    html = image + script + data["text/html"] + remove
    return {**data, **still[0], "text/html": html}, {**metadata, **still[1]}
