"""A real lesson, long enough for JupyterLab to leave most of its cells off the page."""

import pytest

from tests.browser import hosts
from tests.browser.student import Student
from tests.lessons.running import ROOT


@pytest.fixture(params=["newest", "binder"])
def lab(request, browser, python, tmp_path):
    with hosts.lab(tmp_path, python(request.param)) as lab:
        yield lab


def test_lesson_6_stays_live_through_a_reload_a_closed_tab_and_a_restart(lab, visit):
    student = Student(visit(), lab, ROOT / "notebooks" / "06-the-iteration.ipynb")
    assert [name for _, name in student.shown] == ["Stepper", "MuPlot"]
    for stage in student.work_through():
        print("live after", stage)  # shown if the test fails
