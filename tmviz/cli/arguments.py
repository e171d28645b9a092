"""The commands' arguments and their help."""

import argparse
import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from .course import lab, site
from .maps import app, morph, solve

_AddArgument = Callable[..., argparse.Action]  # a parser's method `add_argument`
_Command = Callable[[argparse.Namespace, list[str]], None]

_OUTLINE_HELP = "an outline: rows of x,y, JSON, GeoJSON, WKT, KML, TPS, SVG, PNG, JPEG or GIF"


def make_parser() -> argparse.ArgumentParser:
    """The parser of all commands. Its result's attribute `run` is the chosen command's function."""
    parser = argparse.ArgumentParser(prog="tmviz", description="Teichmüller maps between polygons.")
    parser.add_argument("--version", action="version", version=version("tmviz"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: _Command, summary: str, more: str = "") -> _AddArgument:
        """Add a command with the name of its function, and return the way to add its arguments."""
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
        help="where your copies live (default: %(default)s); no edit there is lost",
    )
    add("--copy-only", action="store_true", help="copy the lessons, and do not open them")
    add("--port", type=_port, help="JupyterLab's port")

    add = command(site, "Build the lessons as web pages that need no kernel")
    add("folder", type=Path, metavar="FOLDER", help="a new or empty folder, or an earlier site")
    add("--lessons", type=Path, metavar="FOLDER", help="notebooks to use in place of the course")
    add("--title", default="Teichmüller maps", help="default: %(default)s")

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

    add = command(solve, "Print the dilatation of the Teichmüller map between two shapes")
    add("source", metavar="SOURCE", help=f"{_OUTLINE_HELP}; or a surface: PLY, OBJ, OFF or STL")
    add("target", metavar="TARGET")
    for which in ("source", "target"):
        add(
            f"--{which}-landmarks",
            type=_numbers_or_file,
            metavar="4,17|FILE",
            help="inner vertices of a surface; or a TPS, .pts, .fcsv or .mrk.json file",
        )
    add("--repair", action="store_true", help="fill a scan's holes, and remove its fins and crumbs")
    add("--export", metavar="FILE", help="write the source's mesh, with each vertex at its image")
    add("--json", action="store_true", help="print K, k, distance and error as JSON")
    add("--save", metavar="FILE", help="also write the map to a file, for tmviz.load")
    _add_reading_options(add)

    add = command(
        morph,
        "Draw one outline turning into another",
        "Outlines that do not correspond are matched.",
    )
    add("source", metavar="SOURCE", help=_OUTLINE_HELP)
    add("target", metavar="TARGET")
    add("-o", "--output", default="morph.gif", help="a .gif or .html file (default: %(default)s)")
    add("--frames", type=int, default=30, help="of a GIF, one way (default: %(default)s)")
    add("--pattern", choices=["checkerboard", "grid", "circles"], default="checkerboard")
    add("--theme", choices=["light", "dark"], default="light")
    _add_reading_options(add)
    return parser


def _add_reading_options(add: _AddArgument) -> None:
    """Add the options that say how to read the source and the target, and how to match them."""
    for which in ("source", "target"):
        add(
            f"--{which}-marked",
            type=_comma_list,
            metavar="0,1,3",
            help="the vertices that must correspond",
        )
        add(f"--{which}-part", type=int, metavar="N", help="which polygon of several, from 0")
        add(f"--{which}-name", metavar="NAME", help="which shape or specimen of a collection")
    add(
        "--match",
        nargs="?",
        const=True,
        type=_mark_count,
        metavar="N",
        help="choose N marks that correspond; by default the corners, or 8",
    )
    add("--hole", action="store_true", help="keep each shape's largest hole, and map the two rings")
    add("--tolerance", type=float, metavar="SHARE", help="simplify to this share of the diameter")
    add(
        "--columns", type=_comma_list, metavar="X,Y", help="the names or numbers of the two columns"
    )
    add("--decimal", choices=[".", ","], metavar="SIGN", help="the decimal sign, . or ,")


def with_option_hints(message: str, meshes: bool) -> str:
    """Append to an error's message the options that stand for the Python arguments it names.

    The readers' errors ask for arguments such as `name=`. `meshes` says whether either shape is a
    surface.
    """
    options = {
        "marked": "--source-marked or --target-marked",
        "landmarks": "--source-landmarks or --target-landmarks",
        "part": "--source-part or --target-part",
        "name": "--source-name or --target-name",
        "tolerance": "--tolerance",
        "columns": "--columns",
        "decimal": "--decimal",
        "repair": "--repair",
        "hole": "--hole",
    }
    if not meshes:
        del options["landmarks"]  # a polygon's landmarks are given in its file
    hints = [
        f" Here, {name}= is {flags}." for name, flags in options.items() if f"{name}=" in message
    ]
    return message + "".join(hints)


def _comma_list(text: str) -> list[int | str]:
    """Split at commas, and turn the items that are whole numbers into ints."""
    return [
        int(item) if re.fullmatch(r"-?\d+", item) else item
        for item in re.split(r"\s*,\s*", text.strip())
    ]


def _numbers_or_file(text: str) -> list[int | str] | Path:
    numbers = _comma_list(text)
    return numbers if all(isinstance(n, int) for n in numbers) else Path(text)


def _mark_count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("give a number, or put --match after the files")
    return int(text)


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)
