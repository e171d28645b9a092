"""Name a server before `visit`, so that the visitor has left when the server stops."""

import re
import subprocess

import pytest
from playwright.sync_api import expect

from .environments import PROJECT, REPO2DOCKER, installed

SOLVE = """
import tmviz
P, Q = [0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j], [0, 2, 2.5 + 2.5j, 1 + 1.6j, -0.5 + 2j]
f = tmviz.teichmuller_map(P, Q)
print(f"K = {f.K:.7f}")
"""
K = "K = 1.4561709"
COUNTER = """
import anywidget, traitlets
class Counter(anywidget.AnyWidget):
    _esm = '''export default {render({model, el}) {
      el.innerHTML = "<button>Count</button><output></output>"
      el.firstChild.onclick = () => model.send({})
      model.on("change:n", () => el.lastChild.textContent = `counted ${model.get("n")}`)
    }}'''
    n = traitlets.Int().tag(sync=True)
counter = Counter()
counter.on_msg(lambda *_: setattr(counter, "n", counter.n + 1))
counter
"""


def test_binder_keeps_its_locked_versions(python):
    assert set(REPO2DOCKER) <= installed(python("binder"))


@pytest.mark.parametrize("name", ["bokeh", "panel"])
def test_a_cap_allows_no_minor_version_beyond_those_tested(name, python):
    (requirement,) = (r for r in PROJECT["dependencies"] if r.startswith(f"{name}>="))
    major, minor = re.search(r"<(\d+)\.(\d+)$", requirement).groups()
    tested = installed(python("binder")) | installed(python("newest"))
    assert any(pin.startswith(f"{name}=={major}.{int(minor) - 1}.") for pin in tested)


def test_a_notebook_solves_and_answers_a_click(host, visit):
    page = visit().page
    host.show(page, SOLVE + COUNTER)
    expect(page.get_by_text(K)).to_be_visible()
    page.get_by_role("button", name="Count", exact=True).click()
    expect(page.get_by_text("counted 1")).to_be_visible()


def test_the_floors_draw_a_still(python, tmp_path):
    still = tmp_path / "still.png"
    script = f"{SOLVE}tmviz.draw(f).save({str(still)!r})"
    assert K in subprocess.check_output([python("lowest"), "-c", script], text=True)
    assert still.read_bytes().startswith(b"\x89PNG")


def test_a_server_without_widgets_shows_a_still(bare_lab, visit):
    page = visit().page
    bare_lab.show(page, SOLVE + "tmviz.draw(f)")
    expect(page.get_by_text(K)).to_be_visible()
    expect(page.locator(".jp-OutputArea img")).to_be_visible()


def test_the_app_solves(app, visit):
    page = visit().page
    page.goto(app)
    expect(page.get_by_text("K = ").first).to_be_visible()
