"""The docs: each page's Python examples run in one namespace, and its links lead somewhere."""

import re
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import tmviz
from tests import meshes
from tests.files.test_landmarks import markups
from tmviz.files.mesh_formats import write_mesh

from .running import ROOT, python_blocks

CODE = r"(?s)```.*?```|`.*?`"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = {page.name: python_blocks(page.read_text(encoding="utf-8")) for page in PAGES}


@pytest.mark.parametrize("page", [page for page, blocks in EXAMPLES.items() if blocks])
def test_the_examples_run(page, tmp_path):
    script = tmp_path / "page.py"
    script.write_text("\n".join(EXAMPLES[page]), encoding="utf-8")
    command = [sys.executable, "-X", "utf8", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode()


def links(page):
    return re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(CODE, "", page.read_text("utf-8")))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


def test_each_recipe_shows_the_picture_that_it_saves():
    saved = re.findall(r'"(\w+\.png)"', "\n".join(EXAMPLES["recipes.md"]))
    shown = [link for link in links(ROOT / "docs" / "recipes.md") if link.endswith(".png")]
    assert saved and shown == [f"recipes/{name}" for name in saved]


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {tmviz.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_recipe_for_teeth_tells_two_families_apart(tmp_path):
    for name, height in {"a1": 0.1, "b1": 0.8, "a2": 0.15, "b2": 0.9}.items():
        V, F = meshes.hill(12, height=height)
        write_mesh(tmp_path / f"{name}.ply", V, np.delete(F, 30, axis=0))
        status = "missing" if name == "a2" else "defined"
        (tmp_path / f"{name}.mrk.json").write_text(markups(V[[42, 70, 83, 126]], status=status))
    names = {"np": np, "plt": plt, "tmviz": tmviz}
    exec("\n".join(block for block in EXAMPLES["recipes.md"] if "\ndef " in f"\n{block}"), names)
    figure = names["compare"](names["teeth"](tmp_path))
    leaves = "".join(label.get_text()[0] for label in figure.axes[0].get_yticklabels())
    plt.close(figure)
    assert leaves in ("aabb", "bbaa")
