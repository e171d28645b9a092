"""The lessons and the app in one JupyterLab, set up as binder/ does, under a base URL."""

import io
import os
import shutil
import sysconfig

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser import hosts
from tests.browser.student import PANEL
from tests.lessons.running import LESSONS, ROOT, components, needed_cells, read

PROXY_LIMIT = 10 * 2**20  # bytes of one message


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    home = tmp_path_factory.mktemp("binder")
    (home / "jupyter_config_dir").mkdir()
    shutil.copy(ROOT / "binder" / "jupyter_server_config.json", home / "jupyter_config_dir")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
        with hosts.lab(home) as lab:
            yield lab


def look_at(user, lesson):
    """Check a lesson that has just been run."""
    cells = read(lesson).cells
    shown = [(i, name) for i, cell in enumerate(cells) for name in components(cell)]
    assert shown
    for index, name in shown:
        user.page.evaluate(f"{PANEL}.content.scrollToItem({index})")
        assert user.see(name).misfits() == []
        expect(user.page.locator(".tmviz-still").locator("visible=true")).to_have_count(0)

    # All formulas are typeset, those in the folded answers too.
    text = user.page.locator(".jp-MarkdownOutput")
    expect(text.filter(has_text="$")).to_have_count(0)
    expect(text.locator("mjx-merror")).to_have_count(0)
    answer = text.locator("details").first
    expect(answer.locator("p").first).to_be_hidden()
    answer.locator("summary").click()
    expect(answer.locator("p").first).to_be_visible()


def run_cells(user, indices):
    for index in indices:
        user.page.evaluate(f"{PANEL}.content.activeCellIndex = {index}")
        user.command("notebook:run-cell")
    errors = user.page.locator("[data-mime-type$=stderr], [data-mime-type$=error]")
    assert errors.all_inner_texts() == []


def test_each_lesson_draws_its_components(lab, visit):
    user = visit()
    lab.open(user.page, LESSONS[0].name)
    for lesson in LESSONS:
        print(lesson.name)  # shown if the test fails
        user.command("docmanager:open", path=lesson.name)
        lab.wait(user.page)
        run_cells(user, needed_cells(lesson))
        look_at(user, lesson)
        user.page.evaluate(f"{PANEL}.sessionContext.shutdown()")
        user.page.evaluate(f"{PANEL}.dispose()")


def test_the_app_is_served_through_jupyter(lab, visit):
    seen = visit().open(f"{lab.url}tmviz/?token={lab.token}")
    before = seen.K()
    seen.drag(-1, 2, 2.5)
    assert seen.settle().K() != before
    assert lab.token not in seen.press("Share").root.get_by_label("Link").input_value()


def test_files_larger_than_a_message_pass_through_the_proxy(lab, visit):
    seen = (
        visit().open(f"{lab.url}tmviz/?token={lab.token}").press("Examples", "Rectangles", "More")
    )
    noise = np.random.default_rng(0).integers(256, size=(2000, 2000, 3), dtype=np.uint8)
    Image.fromarray(noise).save(png := io.BytesIO(), "PNG")
    before = seen.look()
    seen.upload("Your image", "noise.png", png.getvalue())
    seen.wait_changed(before)
    seen.settle().press("Geodesic").upload("Your image", "noise.png", png.getvalue())
    expect(seen.root.get_by_role("combobox", name="Pattern")).to_have_value("Image")
    seen.settle().press("Play", settle=False)

    def export():
        seen.choose("Export", "HTML")
        expect(seen.line).to_contain_text("Exporting…")

    page = seen.download(export)
    assert min(len(page), len(png.getvalue())) > PROXY_LIMIT * 3 / 4  # they travel in base64
    assert page.startswith(b"<!doctype html>") and page.endswith(b"</html>\n")
    assert seen.press("Examples", "L").K() > 1
