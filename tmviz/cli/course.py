"""`tmviz lab` and `tmviz site`: the lessons, in JupyterLab and as web pages."""

import argparse
import os
import warnings
from pathlib import Path

from ..errors import InputError
from ..files.filesystem import READ_ONLY
from .copies import EARLIER_PREFIX, update


def lessons() -> Path:
    """The folder of lessons: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "lessons" if (package / "lessons").is_dir() else package.parent / "notebooks"


def lab(options: argparse.Namespace, jupyter_arguments: list[str]) -> None:
    """Copy the lessons to the student's folder, and open the first one in JupyterLab.

    A read-only folder that already has the first lesson is opened as it is, with a warning.
    """
    folder, first = options.folder.expanduser().resolve(), min(lessons().glob("*.ipynb")).name
    try:
        for message in update(lessons(), folder):
            print(message, flush=True)
    except OSError as error:
        problem = f"Cannot copy the lessons to {folder}: {error.strerror}."
        if not (error.errno in READ_ONLY and os.path.isfile(folder / first)):
            raise InputError(f"{problem} Name another folder.") from None
        warnings.warn(f"{problem} For the present course, name another folder.", stacklevel=1)
    print(f"The lessons are in {folder}.", flush=True)
    if options.copy_only:
        return
    from jupyterlab.labapp import LabApp

    # Containers often have no other user than root.
    settings = [
        f"--ServerApp.root_dir={folder}",
        f"--LabApp.default_url=/lab/tree/{first}",
        "--allow-root",
    ]
    settings += [] if options.port is None else [f"--port={options.port}"]
    LabApp.launch_instance([*settings, *jupyter_arguments])


def site(options: argparse.Namespace, _: list[str]) -> None:
    """Build a static site from the course's lessons, or from the notebooks in `--lessons`."""
    from ..course.site import build

    folder = options.folder.expanduser().resolve()
    source = (options.lessons or lessons()).expanduser().resolve()
    notebooks = sorted(
        path for path in source.glob("*.ipynb") if not path.name.startswith((".", EARLIER_PREFIX))
    )
    if not notebooks:
        raise InputError(f"There are no notebooks in {source}. Give --lessons a folder of them.")
    build(notebooks, folder, options.title, lambda message: print(message, flush=True))
    print(f"The site is in {folder}. Open its index.html, or copy the folder to a web server.")
