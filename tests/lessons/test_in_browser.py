"""The lessons and the app in one JupyterLab, set up as binder/ does, under a base URL."""

import os
import re
import shutil
import sysconfig

import pytest
from playwright.sync_api import expect

from tests.browser import hosts

from .running import LESSONS, ROOT, read

PLOTS = {
    "Explorer": ["source", "target", "MapPlot 1"],
    "GeodesicPlayer": ["GeodesicPlayer 0"],
    "MapPlot": ["MapPlot 1"],
    "MuPlot": ["MuPlot 1"],
    "Stepper": ["Stepper 1", "Stepper chart 0"],
    "TrajectoryPlot": ["TrajectoryPlot 0"],
}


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
    code = "\n".join(cell.source for cell in read(lesson).cells if cell.cell_type == "code")
    components = re.findall(rf"tmviz\.({'|'.join(PLOTS)})\(", code)
    assert components
    for component in components:
        for plot in PLOTS[component]:
            user.wait_drawn(plot)
    expect(user.page.locator("img[id^=still]")).to_have_count(0)

    # All formulas are typeset, those in the folded answers too.
    text = user.page.locator(".jp-MarkdownOutput")
    expect(text.filter(has_text="$")).to_have_count(0)
    expect(text.locator("mjx-merror")).to_have_count(0)
    answer = text.locator("details").first
    expect(answer.locator("p").first).to_be_hidden()
    answer.locator("summary").click()
    expect(answer.locator("p").first).to_be_visible()


def switch_to(user, path):
    """Close the open notebook, which ends its kernel, and run another in the same page."""
    user.page.evaluate(
        """async () => {
          const panel = jupyterapp.shell.currentWidget
          await panel.sessionContext.shutdown()
          panel.dispose()
        }"""
    )
    user.command("docmanager:open", path=path)
    user.wait_for_kernel()
    user.command("notebook:run-all-cells")
    errors = user.page.locator("[data-mime-type$=stderr], [data-mime-type$=error]")
    assert errors.all_inner_texts() == [], path


def test_each_lesson_draws_its_components(lab, visit):
    user = visit()
    user.open_notebook(lab, LESSONS[0].name)
    look_at(user, LESSONS[0])
    for lesson in LESSONS[1:]:
        print(lesson.name)  # shown if the test fails
        switch_to(user, lesson.name)
        look_at(user, lesson)


def test_the_app_is_served_through_jupyter(lab, visit):
    user = visit()
    user.open_app(f"{lab.url}tmviz/?token={lab.token}")
    before = user.K()
    user.drag("target", 2, 2.5)
    expect(user.text("readout")).not_to_contain_text(f"K = {before}")
