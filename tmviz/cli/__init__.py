"""The command line: `tmviz lab`, `site`, `app`, `solve` and `morph`.

A command is a function of the parsed options and of the arguments that were not recognised. Only
`lab` may have any of those, which it passes to JupyterLab. Warnings go to stderr. So does the
message of bad input, a failed solve or a file error, with no traceback and the exit status 1.

The readers word their errors for Python, so a hint is added that names the matching option. That
hint is found by searching the message's text.

    arguments   the parser, with the help of each option
    maps        `app`, `solve` and `morph`: the commands that take two shapes
    inputs      reading those two, with their marks and landmarks
    course      `lab` and `site`: the commands for the lessons
    copies      updating a student's folder of lessons
    editions    telling a lesson's edition, and whether it was edited
"""

import io
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from ..errors import ConvergenceError, InputError
from .arguments import make_parser, with_option_hints
from .course import lab
from .inputs import has_surface


def _escape_unwritable() -> None:
    """Have stdout write an escape for a character that its encoding lacks, as stderr does.

    On Windows, output to a file or a pipe is in the local code page, which its reader expects.
    """
    out = sys.stdout
    if isinstance(out, io.TextIOWrapper) and (out.encoding != "utf-8" or out.errors == "strict"):
        out.reconfigure(errors="backslashreplace")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, by default that of `sys.argv`, and return the exit status."""
    _escape_unwritable()
    parser = make_parser()
    words = list(sys.argv[1:] if arguments is None else arguments)
    for i, word in enumerate(words[:-1]):  # a file after --match is not its number
        if word == "--match" and Path(words[i + 1]).is_file() and not words[i + 1].isdecimal():
            words.append(words.pop(i))
            break
    options, rest = parser.parse_known_args(words)
    if rest and options.run is not lab:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"tmviz: {message}", file=sys.stderr
            )
            options.run(options, rest)
    except (InputError, ConvergenceError, OSError) as error:
        cause = str(error)
        if "columns" in options:  # the command reads shapes
            cause = with_option_hints(cause, has_surface(options))
        print(f"tmviz: {cause}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
