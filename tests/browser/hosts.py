"""Chromium, the notebooks' servers and the app, on the loopback address, as context managers.

`python` is the interpreter that runs a server, and `kernel` that of its kernels, if another.
"""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import textwrap
import time
from contextlib import contextmanager
from pathlib import Path

BASE = "/user/someone/"  # as on Binder and JupyterHub
NO_CHROMIUM = "no Chromium: put it on PATH, or name it in TMVIZ_CHROMIUM"
PATIENCE = 180_000  # ms; a new environment compiles each module as it is first imported
# JupyterLab keeps its defaults, but for the news and the extension manager, which use the network.
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
OPTIONS = [
    *("--ip=127.0.0.1", "--ServerApp.port_retries=0", f"--ServerApp.base_url={BASE}"),
    *("--expose-app-in-browser", "--LabApp.extension_manager=readonly"),
]
LAB_READY = """() => {
  const panel = window.jupyterapp?.shell.currentWidget
  return panel?.isRevealed && panel.sessionContext?.session?.kernel?.status === "idle"
    && !document.getElementById("jupyterlab-splash")
}"""
# The faults that the hosts have by themselves, with a notebook of `1 + 1`.
NOISE = [
    # Voilà's template asks a CDN for its icons.
    r"//cdn\.jsdelivr\.net/npm/@fortawesome/fontawesome-free@%5E5/css/",
    # Voilà loads every lab extension, and these two need parts of JupyterLab that it lacks.
    r"(?is)shared module.*/voila/labextensions/(@pyviz|@jupyter-notebook)/",
    # Notebook 7.7 looks for shortcuts in settings that it has yet to load.
    r"\(reading 'schema'\)\s+at \S+/static/notebook/notebook_core",
]


def is_noise(fault):
    return any(re.search(pattern, fault) for pattern in NOISE)


def find_chromium():
    names = [os.environ.get("TMVIZ_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    if not find_chromium():
        raise RuntimeError(NO_CHROMIUM)
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def process(command, log, ready, port=None, **options):
    """Run a server, and yield the first match of `ready` in its output, once `port` is open."""
    with open(log, "w") as output:
        server = subprocess.Popen(
            command, stdout=output, stderr=output, stdin=subprocess.DEVNULL, **options
        )
    try:
        deadline = time.monotonic() + 90
        while not (found := re.search(ready, Path(log).read_text())) or (
            port and not listens(port)
        ):
            assert server.poll() is None and time.monotonic() < deadline, Path(log).read_text()
            time.sleep(0.1)
        yield found.group()
    finally:
        server.terminate()
        try:
            server.wait(15)
        except subprocess.TimeoutExpired:
            server.kill()


@contextmanager
def app(folder, *options, python=sys.executable):
    """`tmviz app`. Yields its address."""
    command = [python, "-m", "tmviz.cli", "app", "--port=0", "--no-browser", *options]
    with process(command, Path(folder, "app.log"), r"http://127\S+(?= )") as url:
        yield url


@contextmanager
def quiet_app(folder):
    """`tmviz app` under a prefix. Yields its address, and fails if it logs any trouble."""
    with app(folder, f"--prefix={BASE}") as url:
        yield url
    _, *log = Path(folder, "app.log").read_text().splitlines()
    left = "Failed sending message as connection was closed"  # a visitor who has gone
    assert [line for line in log if not line.endswith(left)] == []


@contextmanager
def marimo(folder, mode, *cells, python=sys.executable):
    """`marimo edit` or `marimo run` on these cells. Yields its address."""
    bodies = (f"@app.cell\ndef _():\n{textwrap.indent(cell, '    ')}\n" for cell in cells)
    Path(folder, "book.py").write_text("\n".join(["import marimo\napp = marimo.App()", *bodies]))
    Path(folder, ".marimo.toml").write_text("[runtime]\nauto_instantiate = true\n")
    port, places = free_port(), ("XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME")
    command = [
        python,
        "-m",
        "marimo",
        mode,
        "book.py",
        "--headless",
        "--no-token",
        f"--port={port}",
    ]
    env = os.environ | dict.fromkeys(places, str(folder)) | {"MARIMO_SERVER_SKIP_UPDATE_CHECK": "1"}
    with process(command, Path(folder, "marimo.log"), "URL", port, cwd=folder, env=env):
        yield f"http://127.0.0.1:{port}/"


class Host:
    """A running server of notebooks."""

    def __init__(self, url, token, folder):
        self.url, self.token, self.folder = url, token, folder

    def notebook(self, *cells):
        """Write a notebook of these code cells, and return its name."""
        import nbformat

        name = f"test-{secrets.token_hex(4)}.ipynb"
        book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
        book.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(book, self.folder / name)
        return name

    def show(self, page, *cells):
        """Show these cells in a playwright page, run by a new kernel. Returns the notebook's name.

        The cells have finished on return, but their widgets may have yet to draw.
        """
        name = self.notebook(*cells)
        self.open(page, name)
        self.run(page)
        return name

    def open(self, page, name):
        page.goto(f"{self.url}{self.path(name)}?token={self.token}", timeout=PATIENCE)
        self.wait(page)


class Lab(Host):
    def path(self, name):
        # A new workspace, so that no earlier notebook is restored beside this one.
        return f"lab/workspaces/{secrets.token_hex(4)}/tree/{name}"

    def wait(self, page):
        """Wait until the page can be used, as after a reload."""
        page.wait_for_function(LAB_READY, timeout=PATIENCE)

    def run(self, page):
        # Not awaited in `evaluate`, which has no time limit.
        page.evaluate(
            """() => {
              window.ran = false
              jupyterapp.commands.execute("notebook:run-all-cells").finally(() => window.ran = true)
            }"""
        )
        page.wait_for_function("window.ran", timeout=PATIENCE)


class Notebook(Lab):
    def path(self, name):
        return f"notebooks/{name}"


class Voila(Host):
    def path(self, name):
        return f"voila/render/{name}"

    def wait(self, page):
        page.locator("#rendered_cells").wait_for(timeout=PATIENCE)

    def run(self, page):
        """Voilà runs a notebook as it opens it."""


def as_on_binder(ipython):
    """Give a folder of IPython's settings the start-up file that binder/postBuild does."""
    (startup := Path(ipython, "profile_default", "startup")).mkdir(parents=True, exist_ok=True)
    shutil.copy(Path(__file__).parents[2] / "binder" / "wake_kernel.py", startup)


def _write(file, values):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(values))


@contextmanager
def _serve(kind, home, command, kernel):
    """Run a Jupyter application on home/lessons, clear of the user's own configuration."""
    port, token = free_port(), secrets.token_hex(16)
    (home / "lessons").mkdir(parents=True, exist_ok=True)
    for name, values in SETTINGS.items():
        _write(home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings", values)
    if kernel:
        argv = [str(kernel), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
        _write(home / "jupyter_path" / "kernels" / "python3" / "kernel.json", spec)
    places = [
        "JUPYTER_CONFIG_DIR",
        "JUPYTER_DATA_DIR",
        "JUPYTER_PATH",  # its kernels come before the environment's own
        "JUPYTER_RUNTIME_DIR",
        "JUPYTERLAB_WORKSPACES_DIR",
        "IPYTHONDIR",
    ]
    env = os.environ | {name: str(home / name.lower()) for name in places}
    env |= {"JUPYTERLAB_SETTINGS_DIR": str(home / "settings"), "JUPYTER_TOKEN": token}
    env["PATH"] = f"{Path(command[0]).parent}{os.pathsep}{env['PATH']}"  # as if activated
    env.pop("TMVIZ_STATIC", None)
    as_on_binder(env["IPYTHONDIR"])
    command = [*command, f"--port={port}", "--no-browser"]
    # Jupyter says that it is running before it listens.
    with process(command, home / f"{kind.__name__.lower()}.log", "is running at", port, env=env):
        yield kind(f"http://127.0.0.1:{port}{BASE}", token, home / "lessons")


def lab(home, python=sys.executable, kernel=None):
    """`tmviz lab`; or with `kernel`, plain JupyterLab, which needs no tmviz. Yields a Lab."""
    folder = Path(home, "lessons")
    start = ["jupyterlab", folder, "--allow-root"] if kernel else ["tmviz.cli", "lab", folder]
    return _serve(Lab, Path(home), [python, "-m", *start, *OPTIONS], kernel)


def notebook(home, python=sys.executable, kernel=None):
    """Notebook 7. Yields a Notebook."""
    command = [python, "-m", "notebook", Path(home, "lessons"), "--allow-root", *OPTIONS]
    return _serve(Notebook, Path(home), command, kernel)


def voila(home, python=sys.executable, kernel=None):
    """Voilà. Yields a Voila."""
    command = [
        *(python, "-m", "voila", Path(home, "lessons"), "--token", "--show_tracebacks=True"),
        *("--Voila.ip=127.0.0.1", "--Voila.port_retries=0", f"--Voila.base_url={BASE}"),
    ]
    return _serve(Voila, Path(home), command, kernel)
