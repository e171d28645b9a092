"""Set up a checkout in its own environment, .venv, and run something in it.

    python3 tmviz/bootstrap.py lab     open the lessons; any other tmviz command works too
    python3 tmviz/bootstrap.py test    run the tests; further arguments go to pytest

This is a script for the standard library alone. TMVIZ_VENV names another place for the environment.
"""

import io
import os
import re
import subprocess
import sys
import threading
import time
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PULSE = 10.0  # seconds of silence before a sign of life
# For the whole suite. A file's tests share their servers and solved maps, so they stay together.
PARALLEL = ["--numprocesses=logical", "--maxprocesses=2", "--dist=loadfile"]


def install(command: "list[str]") -> bool:
    """Run pip, and tell its progress in short lines. Its own words show only if it fails."""
    start = spoke = time.monotonic()
    done = threading.Event()

    def say(text: str) -> None:
        nonlocal spoke
        spoke = time.monotonic()
        print(f"  {text}\n", end="", flush=True)  # one write, since two threads speak

    def pulse() -> None:
        while not done.wait(PULSE / 10):
            if time.monotonic() - spoke >= PULSE:
                say(f"still working, after {time.monotonic() - start:.0f} s")

    seen = set()
    rest: list[str] = []  # what pip has said since it last turned to a package
    with subprocess.Popen(
        command,
        cwd=ROOT,
        env={**os.environ, "PYTHONIOENCODING": "utf-8"},  # a code page may not spell the folder
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as pip:
        threading.Thread(target=pulse, daemon=True).start()
        for line in pip.stdout or ():
            found = re.match(r"Collecting ([\w.-]+)", line)  # no :=, so an old Python reaches main
            if found:
                rest = []
                if found[1] not in seen:
                    seen.add(found[1])
                    say(f"fetching {found[1]}")
            elif line.startswith("Installing collected packages:"):
                say(f"installing {line.count(',') + 1} packages, which is the longest step")
            elif not line.startswith("Requirement already satisfied"):
                rest.append(line)
    done.set()
    if pip.returncode:
        print("".join(rest), end="", file=sys.stderr)
    return pip.returncode == 0


def environment(extras: str) -> Path:
    """The environment's Python, installed again only when the requirements have changed."""
    home = Path(os.environ.get("TMVIZ_VENV", ROOT / ".venv")).resolve()
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = home / ("installed" + extras)
    wanted = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    if not (python.exists() and stamp.exists() and stamp.read_bytes() == wanted):
        print(f"Installing tmviz into {home}. This takes a few minutes, once.", flush=True)
        venv.create(home, with_pip=True, symlinks=os.name != "nt")
        if not install([str(python), "-m", "pip", "install", "--editable", "." + extras]):
            sys.exit("The installation failed; pip's message is above. Run this again to retry.")
        stamp.write_bytes(wanted)
    return python


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before pip can check)
        sys.exit(f"tmviz needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments:
        sys.exit(__doc__)
    if isinstance(sys.stdout, io.TextIOWrapper):  # redirected on Windows, it is in a code page
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments[0] == "test":
        pytest = [str(environment("[dev]")), "-m", "pytest"]
        named = any(argument.startswith(("tests", "tmviz")) for argument in arguments[1:])
        return subprocess.call([*pytest, *([] if named else PARALLEL), *arguments[1:]], cwd=ROOT)
    python = environment("[site]" if arguments[0] == "site" else "[surfaces]")
    child = subprocess.Popen([str(python), "-m", "tmviz.cli", *arguments])
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the server hears Ctrl-C too, and decides when to stop
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
