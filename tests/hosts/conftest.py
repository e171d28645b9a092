"""Every host that tmviz must be live on. Run `pytest tests/hosts`; it needs the package index.

The environments are temporary, unless TMVIZ_HOSTS names a folder to keep them in.
"""

import os

import pytest

from tests.browser import hosts
from tests.browser.conftest import browser, visit  # noqa: F401

from .environments import Environments, NoPython

# The front end, the server's environment, and the kernel's if that is another.
LIVE = {
    "binder-lab": (hosts.lab, "binder"),
    "binder-notebook": (hosts.notebook, "binder"),
    "lowest-lab": (hosts.lab, "lowest"),
    "newest-lab": (hosts.lab, "newest"),
    "newest-notebook": (hosts.notebook, "newest"),
    "newest-voila": (hosts.voila, "newest"),
    "anywidget-lab": (hosts.lab, "anywidget", "newest"),
}


@pytest.fixture(scope="session")
def python(tmp_path_factory):
    """Gives the Python of the environment of a name."""
    environments = Environments(os.environ.get("TMVIZ_HOSTS") or tmp_path_factory.mktemp("envs"))

    def python(name):
        try:
            return getattr(environments, name)
        except NoPython as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))

    return python


@pytest.fixture(params=LIVE)
def host(request, browser, python, tmp_path):  # noqa: F811
    """Each server of notebooks on which widgets are live."""
    serve, *names = LIVE[request.param]
    with serve(tmp_path, *map(python, names)) as host:
        yield host


@pytest.fixture
def bare_lab(browser, python, tmp_path):  # noqa: F811
    """A JupyterLab with no extension for widgets, whose kernel has tmviz."""
    with hosts.lab(tmp_path, python("bare"), kernel=python("newest")) as lab:
        yield lab


@pytest.fixture(params=["lowest", "newest"])
def app(request, browser, python, tmp_path):  # noqa: F811
    """The address of `tmviz app`."""
    with hosts.app(tmp_path, f"--prefix={hosts.BASE}", python=python(request.param)) as url:
        yield url
