"""Finding the lessons, and running one in a clean kernel."""

import os
import re
import subprocess
import symtable
import tempfile
from pathlib import Path

import nbclient
import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager

ROOT = Path(__file__).parents[2]
LESSONS = sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))
GLOSSARY = ROOT / "notebooks" / "glossary.ipynb"
RELEASED = Path(__file__).with_name("released")
COMPONENT = re.compile(
    r"tmviz\.(Explorer|GeodesicPlayer|MapPlot|MuPainter|SpacePlot|MuPlot|Stepper|SurfacePlot|TrajectoryPlot)\("
)


def number(lesson):
    return lesson.stem.split("-")[0]


def read(lesson):
    return nbformat.read(lesson, 4)


def prose(book):
    return "\n\n".join(cell.source for cell in book.cells if cell.cell_type == "markdown")


def code_cells(book):
    return [cell for cell in book.cells if cell.cell_type == "code"]


def components(cell):
    return COMPONENT.findall(cell.source) if cell.cell_type == "code" else []


def needed_cells(lesson, pattern=COMPONENT):
    """The indices of the code cells that match the pattern, and of those that they depend on.

    A test of a few cells need run no others, since test_lessons.py runs them all.
    """
    wanted, needed = set(), []
    for index, cell in reversed(list(enumerate(read(lesson).cells))):
        if cell.cell_type == "code":
            names = symtable.symtable(re.sub(r"(?m)^%", "#", cell.source), "cell", "exec")
            made = {s.get_name() for s in names.get_symbols() if s.is_local()}
            if re.search(pattern, cell.source) or made & wanted:
                wanted = (wanted | set(re.findall(r"\w+", cell.source))) - made
                needed.insert(0, index)
    return needed


def python_blocks(markdown):
    return re.findall(r"^```python\n(.*?)^```", markdown, re.DOTALL | re.MULTILINE)


def outputs(book):
    return [output for cell in book.cells for output in cell.get("outputs", [])]


def execute(book, *more, static=True):
    """Run the notebook in an empty folder, with the code in `more` as further cells, and return it.

    With `static`, each component shows a still picture in place of its widget.
    """
    book.cells += map(nbformat.v4.new_code_cell, more)
    # With no folders to search, this is the running Python, whatever kernels the user has.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = nbclient.NotebookClient(
        book, manager, timeout=300, record_timing=False, coalesce_streams=True
    )
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as settings:
        env = os.environ | {"TMVIZ_STATIC": "1" * static, "IPYTHONDIR": settings}
        env.pop("MPLBACKEND", None)
        client.execute(cwd=folder, env=env, cleanup_kc=True, stderr=subprocess.DEVNULL)
        assert not os.listdir(folder), "a lesson must leave no files in the student's folder"
    return book
