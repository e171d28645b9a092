"""Every lesson in JupyterLab: Run All, reload, close and reopen, restart the kernel.

After each stage, every component must be painted and answer an action. TMVIZ_BUSY=1 keeps a core
busy meanwhile. TMVIZ_HOSTS keeps the environments, as it does for tests/hosts.
"""

import os
import subprocess
import sys
import tempfile
import time
import traceback
from contextlib import contextmanager
from pathlib import Path

from tests.browser import hosts
from tests.hosts.environments import Environments
from tests.lessons.running import LESSONS

from .common import report


@contextmanager
def busy_core(wanted):
    loop = subprocess.Popen([sys.executable, "-c", "while True: pass" if wanted else ""])
    try:
        yield
    finally:
        loop.kill()
        loop.wait()


def stays_live(browser, lab, lesson):
    from tests.browser.student import Student
    from tests.browser.visitor import Visitor

    user, stages, start = Visitor(browser), [], time.perf_counter()
    try:
        for stage in Student(user, lab, lesson).work_through():
            stages.append(stage)
        faults = [fault for fault in user.faults if not hosts.is_noise(fault)]
    except Exception:
        faults = [traceback.format_exc(limit=4)]
    user.close()
    seconds = time.perf_counter() - start
    print(f"{lesson.stem:28} {seconds:4.0f} s, live after {', '.join(stages)}", flush=True)
    print(*faults, sep="\n", end="\n" if faults else "")
    return not faults


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        hosts.chromium() as browser,
        busy_core(os.environ.get("TMVIZ_BUSY")),
    ):
        environments = Environments(os.environ.get("TMVIZ_HOSTS") or folder)
        for name in ("newest", "binder"):
            print(f"-- {name}")
            with hosts.lab(Path(folder, f"{name}-lab"), getattr(environments, name)) as lab:
                live = sum(stays_live(browser, lab, lesson) for lesson in LESSONS)
            report(
                "lessons that stay live, with no script error", live, len(LESSONS), at_least=True
            )
