"""Output that is redirected on Windows is in a code page, which lacks most characters."""

import json
import os
import subprocess
import sys

import pytest

from tmviz import bootstrap

NAME = "Łukasz"
ESCAPED = r"\u0141ukasz"
# Windows pairs its code page with surrogateescape, which raises as strict does.
WESTERN, JAPANESE = "cp1252:surrogateescape", "cp932"
# The bootstrap, with a pip that names the environment and fails.
FAILED_INSTALL = """import runpy, sys
script = runpy.run_path(sys.argv[1])
script["venv"].create = lambda *_, **__: None
pip = [sys.executable, "-c", "import os; print('No', os.environ['TMVIZ_VENV']); exit(1)"]
script["main"].__globals__["install"] = lambda _: script["install"](pip)
script["main"](["lab"])"""


@pytest.fixture
def python(tmp_path):
    """Runs Python beside a square and a rectangle, and gives its exit code, stdout and stderr."""
    (tmp_path / "square.csv").write_text("0,0\n1,0\n1,1\n0,1\n")
    (tmp_path / f"{NAME}.csv").write_text("0,0\n2,0\n2,0\n2,1\n0,1\n")  # a repeat, for a warning

    def python(encoding, *words):
        env = os.environ | {"PYTHONIOENCODING": encoding, "TMVIZ_VENV": NAME}
        done = subprocess.run([sys.executable, *words], cwd=tmp_path, env=env, capture_output=True)
        page = encoding.partition(":")[0]
        return done.returncode, done.stdout.decode(page), done.stderr.decode(page)

    return python


@pytest.mark.parametrize(
    ("encoding", "words", "expected"),
    [
        (JAPANESE, "--help", r"Teichm\xfcller"),
        (JAPANESE, "site --help", r"Teichm\xfcller"),
        (WESTERN, "--help", "Teichmüller"),
        (WESTERN, f"lab {NAME} --copy-only", ESCAPED),
        ("utf-8", f"lab {NAME} --copy-only", NAME),
        pytest.param(
            WESTERN,
            f"morph square.csv {NAME}.csv --frames=2 -o {NAME}.gif",
            ESCAPED,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_only_what_the_code_page_lacks_is_escaped(encoding, words, expected, python):
    code, out, err = python(encoding, "-m", "tmviz.cli", *words.split())
    assert code == 0 and expected in out, err


@pytest.mark.parametrize("words", [f"app {NAME} {NAME}", f"site site --lessons {NAME}"])
def test_an_error_is_still_one_message(words, python):
    code, out, err = python(WESTERN, "-m", "tmviz.cli", *words.split())
    assert (code, out, err.count("\n")) == (1, "", 1) and ESCAPED in err


def test_json_stays_valid_beside_a_warning(python):
    code, out, err = python(
        WESTERN, "-m", "tmviz.cli", "solve", "square.csv", f"{NAME}.csv", "--json"
    )
    assert code == 0 and json.loads(out)["K"] == pytest.approx(2) and ESCAPED in err


def test_the_bootstrap_and_its_pip_can_name_any_folder(python):
    code, out, err = python(WESTERN, "-c", FAILED_INSTALL, bootstrap.__file__)
    assert code == 1 and ESCAPED in out
    assert err.splitlines()[0] == f"No {ESCAPED}" and "Traceback" not in err
