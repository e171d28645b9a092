"""The environments that tmviz must be live in, built with uv."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from functools import cache, cached_property
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# What repo2docker 2026.4 has installed before it reads binder/requirements.txt.
REPO2DOCKER = [
    *("jupyterlab==4.4.9", "notebook==7.4.7", "ipywidgets==8.1.7", "ipykernel==7.0.1"),
    *("jupyter-server==2.17.0", "jupyter-client==8.6.3", "ipython==9.6.0", "tornado==6.5.2"),
    "jupyterlab-widgets==3.0.15",
]


class NoPython(Exception):
    pass


def minor(text):
    return int(re.search(r"3\.(\d+)", text)[1])


def floor(requirement):
    name, version = re.match(r"([^<>]+)>=([\d.]+)", requirement).groups()
    return f"{name}=={version}"


@cache
def pythons():
    """The released Pythons on PATH and in pyenv, by minor version."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = {}
    for folder in [*os.get_exec_path(), *sorted(pyenv.glob("versions/3.*/bin"))]:
        for python in Path(folder).glob("python3.1[0-9]"):
            if minor(python.name) not in found:
                # pyenv has a shim for every version, and most of them only print an error.
                answer = subprocess.run([python, "-V"], capture_output=True, text=True).stdout
                if re.fullmatch(r"Python [\d.]+\s*", answer):
                    found[minor(python.name)] = python
    return found | {sys.version_info.minor: sys.executable}


def uv(*arguments):
    command = [sys.executable, "-m", "uv", *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def installed(python):
    return set(uv("pip", "freeze", "--python", python).split())


class Environments:
    """Each property is the Python of an environment in `folder`, built on first use."""

    def __init__(self, folder):
        self.folder = Path(folder).resolve()

    @cached_property
    def binder(self):
        version = minor((ROOT / "binder/runtime.txt").read_text())
        return self._build("binder", version, REPO2DOCKER, ["-r", "binder/requirements.txt"])

    @cached_property
    def lowest(self):
        floors = [floor(requirement) for requirement in PROJECT["dependencies"]]
        return self._build("lowest", minor(PROJECT["requires-python"]), floors)

    @cached_property
    def newest(self):
        packages = [*PROJECT["dependencies"], "notebook>=7", "voila", "marimo"]
        return self._build("newest", max(pythons()), packages)

    @cached_property
    def anywidget(self):
        return self._build("anywidget", max(pythons()), ["jupyterlab", "anywidget"], tmviz=False)

    @cached_property
    def bare(self):
        return self._build("bare", max(pythons()), ["jupyterlab"], tmviz=False)

    def _build(self, name, version, *steps, tmviz=True):
        """Install the steps in turn, unless that was done with the same requirements."""
        if version not in pythons():
            raise NoPython(f"no Python 3.{version}: put it on PATH, or install it with pyenv")
        home = self.folder / name
        python, stamp = home / "bin/python", home / "recipe"
        binder = (ROOT / "binder/requirements.txt").read_text()
        recipe = repr([version, steps, PROJECT["dependencies"], binder])
        if not (python.exists() and stamp.exists() and stamp.read_text() == recipe):
            if (home / "pyvenv.cfg").exists():
                shutil.rmtree(home)
            uv("venv", "--python", pythons()[version], home)
            for step in steps:
                uv("pip", "install", "--python", python, *step)
            stamp.write_text(recipe)
        if tmviz:  # every time, since a kept environment may point at another checkout
            uv("pip", "install", "--python", python, "--no-deps", "--editable", ROOT)
        return python
