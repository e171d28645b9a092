"""The course outside the checkout. Only tmviz is installed anew, so that no network is needed."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from tests.browser import hosts
from tests.lessons.running import GLOSSARY, LESSONS, ROOT

WHERE = "from importlib.util import find_spec; print(find_spec('tmviz').origin)"


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
    return next(source.glob("dist/*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for words in ("init", "add .", "commit --no-verify -m test"):
        run(*git, *words.split(), cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_lab_copies_and_opens_the_lessons_and_keeps_edits(package, tmp_path, monkeypatch):
    source, site, edited = tmp_path / "source", tmp_path / "site", LESSONS[1].name
    for name in ("tmviz", "notebooks"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns(".*", "*.pyc"))
    for name in ("pyproject.toml", "LICENSE", "README.md"):
        if (ROOT / name).exists():
            shutil.copy(ROOT / name, source)
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    run(sys.executable, "-m", "pip", "install", *options, "--target", site, package(source))
    source.rename(tmp_path / "gone")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(site))
    assert str(site) in run(sys.executable, "-c", WHERE)
    run(shutil.which("tmviz", path=site / "bin"), "lab", "lessons", "--copy-only")
    for lesson in LESSONS:
        assert (tmp_path / "lessons" / lesson.name).read_bytes() == lesson.read_bytes()

    if package is wheel:
        (tmp_path / "few").mkdir()
        shutil.copy(site / "tmviz" / "lessons" / GLOSSARY.name, tmp_path / "few")
        run(shutil.which("tmviz", path=site / "bin"), "site", "pages", "--lessons", "few")
        assert {"glossary.html", "framed.js"} <= {f.name for f in Path("pages").rglob("*")}

    mine = LESSONS[1].read_bytes().replace(b"## Exercises", b"## My work")
    (tmp_path / "lessons" / edited).write_bytes(mine)
    (tmp_path / "lessons" / LESSONS[2].name).unlink()
    with hosts.lab(tmp_path) as lab:
        get = build_opener(ProxyHandler({})).open
        headers = {"Authorization": f"token {lab.token}"}
        with get(Request(lab.url, headers=headers)) as page:
            assert LESSONS[0].name in page.url
        with get(Request(f"{lab.url}api/contents", headers=headers)) as listing:
            names = sorted(file["name"] for file in json.load(listing)["content"])
    assert names == [page.name for page in [*LESSONS, GLOSSARY]]
    assert (lab.folder / edited).read_bytes() == mine != LESSONS[1].read_bytes()
