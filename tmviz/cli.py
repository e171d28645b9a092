"""The command line: tmviz lab, tmviz app and tmviz solve."""

import argparse
import json
import re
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
    if options.save:
        f.save(options.save)
    result = {name: float(getattr(f, name)) for name in ("K", "k", "distance", "error")}
    if options.json:
        print(json.dumps(result))
        return
    error = result.pop("error")
    for name, value in result.items():
        print(f"{name:<9}{value:.10g}")
    print(f"error    {error:.1e} (estimated, relative, in K)")


def _read(options: argparse.Namespace) -> tuple[Any, Any]:
    common = {"columns": options.columns, "decimal": options.decimal}
    return (
        tmviz.read_polygon(
            options.source, options.source_marked, part=options.source_part, **common
        ),
        tmviz.read_polygon(
            options.target, options.target_marked, part=options.target_part, **common
        ),
    )


def _items(text: str) -> list[int | str]:
    return [
        int(item) if re.fullmatch(r"-?\d+", item) else item
        for item in re.split(r"\s*,\s*", text.strip())
    ]


def _add_reading_options(add: Any) -> None:
    for which in ("source", "target"):
        add(
            f"--{which}-marked",
            type=_items,
            metavar="0,1,3",
            help="the vertices that must correspond",
        )
        add(f"--{which}-part", type=int, metavar="N", help="which polygon of several, from 0")
    add("--columns", type=_items, metavar="X,Y", help="the names or numbers of the two columns")
    add("--decimal", choices=[".", ","], metavar="SIGN", help="the decimal sign, . or ,")


def _in_options(message: str) -> str:
    """Errors name the arguments of read_polygon. Say which options stand for them."""
    options = {
        "marked": "--source-marked or --target-marked",
        "part": "--source-part or --target-part",
        "columns": "--columns",
        "decimal": "--decimal",
    }
    hints = [
        f" Here, {name}= is {flags}." for name, flags in options.items() if f"{name}=" in message
    ]
    return message + "".join(hints)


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
    _add_reading_options(add)

    add = command(solve, "Print the dilatation of the Teichmüller map between two polygons")
    add("source", metavar="SOURCE", help="a polygon file, such as rows of x,y")
    add("target", metavar="TARGET")
    add("--json", action="store_true", help="print K, k, distance and error as JSON")
    add("--save", metavar="FILE", help="also write the map to a file, for tmviz.load")
    _add_reading_options(add)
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
        print(f"tmviz: {_in_options(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
