"""The command line: tmviz lab, tmviz app and tmviz solve."""

import argparse
import json
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import tmviz

from .errors import ConvergenceError, InputError


def lessons() -> Path:
    """The folder of lessons: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    return package / "lessons" if (package / "lessons").is_dir() else package.parent / "notebooks"


def copy_lessons(folder: Path) -> list[Path]:
    """Copy the lessons that `folder` lacks, and return those that it has in another version."""
    kept = []
    for lesson in sorted(lessons().rglob("*")):
        name = lesson.relative_to(lessons())
        if lesson.is_dir() or any(part.startswith((".", "__")) for part in name.parts):
            continue
        copy = folder / name
        try:
            copy.parent.mkdir(parents=True, exist_ok=True)
            if not (copy.exists() or copy.is_symlink()):
                partial = copy.with_name(f".{copy.name}.part")
                partial.write_bytes(lesson.read_bytes())
                partial.rename(copy)
            elif not copy.is_file() or copy.read_bytes() != lesson.read_bytes():
                kept.append(name)
        except OSError as error:
            raise InputError(
                f"Cannot copy the lessons to {folder}: {error.strerror}. Name another folder."
            ) from None
    return kept


def lab(options: argparse.Namespace, jupyter: list[str]) -> None:
    folder = options.folder.expanduser().resolve()
    kept = copy_lessons(folder)
    print(f"The lessons are in {folder}.", flush=True)
    if kept:
        print(
            f"Kept your {', '.join(map(str, kept))}. Rename a lesson to get a fresh copy.",
            flush=True,
        )
    if options.copy_only:
        return
    from jupyterlab.labapp import LabApp

    first = min(lessons().glob("*.ipynb")).name
    # Containers often have no other user than root.
    settings = [
        f"--ServerApp.root_dir={folder}",
        f"--LabApp.default_url=/lab/tree/{first}",
        "--allow-root",
    ]
    settings += [] if options.port is None else [f"--port={options.port}"]
    LabApp.launch_instance([*settings, *jupyter])


def app(options: argparse.Namespace, _: list[str]) -> None:
    from .widgets.app import serve

    if (options.source is None) != (options.target is None):
        raise InputError("Give both a SOURCE and a TARGET file, or neither.")
    domains = _read(options) if options.source else ()
    serve(
        domains,
        options.port,
        options.prefix,
        options.allow_origin,
        options.theme,
        not options.no_browser,
    )


def solve(options: argparse.Namespace, _: list[str]) -> None:
    f = tmviz.teichmuller_map(*_read(options))
    result = {name: float(getattr(f, name)) for name in ("K", "k", "distance", "error")}
    if options.json:
        print(json.dumps(result))
        return
    error = result.pop("error")
    for name, value in result.items():
        print(f"{name:<9}{value:.10g}")
    print(f"error    {error:.1e} (estimated, relative, in K)")


def _read(options: argparse.Namespace) -> tuple[Any, Any]:
    return tmviz.read_polygon(options.source), tmviz.read_polygon(options.target)


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="tmviz", description="Teichmüller maps between polygons.")
    parser.add_argument("--version", action="version", version=version("tmviz"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Any, summary: str, more: str = "") -> Any:
        sub = commands.add_parser(
            run.__name__, help=summary, description=f"{summary}. {more}", allow_abbrev=False
        )
        sub.set_defaults(run=run)
        return sub.add_argument

    add = command(
        lab, "Open the lessons in JupyterLab", "Other options go to JupyterLab, as --name=value."
    )
    add(
        "folder",
        nargs="?",
        type=Path,
        default=Path("tmviz-lessons"),
        help="where your copies live (default: %(default)s); no file there is overwritten",
    )
    add("--copy-only", action="store_true", help="copy the lessons, and do not open them")
    add("--port", type=_port, help="JupyterLab's port")

    add = command(app, "Serve the Explorer on this computer")
    add("source", nargs="?", metavar="SOURCE", help="a polygon file to start from")
    add("target", nargs="?", metavar="TARGET")
    add("--port", type=_port, default=5006, help="default: %(default)s; 0 picks a free one")
    add("--prefix", default="", help="the path to serve under, behind a proxy")
    add(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="the proxy's address, as a browser sees it",
    )
    add("--theme", choices=["auto", "light", "dark"], default="auto")
    add("--no-browser", action="store_true", help="do not open a browser")

    add = command(solve, "Print the dilatation of the Teichmüller map between two polygons")
    add("source", metavar="SOURCE", help="a polygon file, such as rows of x,y")
    add("target", metavar="TARGET")
    add("--json", action="store_true", help="print K, k, distance and error as JSON")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, rest = parser.parse_known_args(arguments)
    if rest and options.run is not lab:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"tmviz: {message}", file=sys.stderr
            )
            options.run(options, rest)
    except (InputError, ConvergenceError, OSError) as error:
        print(f"tmviz: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
