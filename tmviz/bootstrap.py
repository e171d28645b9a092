"""Set up a checkout in its own environment, .venv, and run something in it.

    python3 tmviz/bootstrap.py lab     open the lessons; any other tmviz command works too
    python3 tmviz/bootstrap.py test    run the tests; further arguments go to pytest

This is a script for the standard library alone. TMVIZ_VENV names another place for the environment.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def environment(extras: str) -> Path:
    """The environment's Python, installed again only when the requirements have changed."""
    home = Path(os.environ.get("TMVIZ_VENV", ROOT / ".venv")).resolve()
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = home / ("installed" + extras)
    wanted = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    if not (python.exists() and stamp.exists() and stamp.read_bytes() == wanted):
        print(f"Installing tmviz into {home}. This takes a few minutes, once.", flush=True)
        venv.create(home, with_pip=True, symlinks=os.name != "nt")
        install = [str(python), "-m", "pip", "install", "--quiet", "--editable", "." + extras]
        if subprocess.call(install, cwd=ROOT):
            sys.exit("The installation failed; pip's message is above. Run this again to retry.")
        stamp.write_bytes(wanted)
    return python


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before pip can check)
        sys.exit(f"tmviz needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] == "test":
        pytest = [str(environment("[dev]")), "-m", "pytest"]
        return subprocess.call([*pytest, *arguments[1:]], cwd=ROOT)
    child = subprocess.Popen([str(environment("")), "-m", "tmviz.cli", *arguments])
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the server hears Ctrl-C too, and decides when to stop
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
