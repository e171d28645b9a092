"""The commands that take two shapes: `tmviz app`, `solve` and `morph`."""

import argparse
import json
import math
import sys
from typing import Any, cast

from tqdm import tqdm

import tmviz

from ..core.domains.checks import MAX_VERTICES
from ..core.domains.polygon import Polygon
from ..errors import InputError, bounded
from ..files.filesystem import checked_place, write_bytes
from ..files.outlines import EDITOR_VERTICES
from .inputs import has_surface, read_pair, read_with_surface

MAX_FRAMES = 300  # all are held in memory at once, at about 1 MB each
# Outlines are simplified to this many vertices for a morph. A frame of 460 pixels shows no more,
# and its cost grows with the square of their number.
MORPH_VERTICES = 250


def app(options: argparse.Namespace, _: list[str]) -> None:
    """Serve the Explorer, starting from the two files if they are given."""
    from ..widgets.app import serve

    if (options.source is None) != (options.target is None):
        raise InputError("Give both a SOURCE and a TARGET file, or neither.")
    serve(
        read_pair(options, EDITOR_VERTICES if options.match else MAX_VERTICES)
        if options.source
        else (),
        options.port,
        options.prefix,
        options.allow_origin,
        options.theme,
        not options.no_browser,
    )


def solve(options: argparse.Namespace, _: list[str]) -> None:
    """Solve for the map between two files. Print K, k, the distance and the error of K."""
    ends: Any
    if has_surface(options):
        ends = read_with_surface(options)
    elif options.export or options.repair:
        raise InputError("--export and --repair are for surfaces: .ply, .obj, .off or .stl.")
    else:
        ends = read_pair(options, MAX_VERTICES)
    f = tmviz.teichmuller_map(*ends)
    if options.save:
        f.save(options.save)
    if options.export:
        f.export(options.export)
    result = {name: float(getattr(f, name)) for name in ("K", "k", "distance", "error")}
    if options.json:
        print(json.dumps({name: x if math.isfinite(x) else None for name, x in result.items()}))
        return
    error = result.pop("error")
    for name, value in result.items():  # for a surface, print only the significant digits
        digits = f"{value:.{f.decimal_places(10)}f}" if has_surface(options) else f"{value:.10g}"
        print(f"{name:<9}{digits}")
    print(f"error    {error:.1e} (estimated, relative, in K)")


def morph(options: argparse.Namespace, _: list[str]) -> None:
    """Write the shapes along the Teichmüller geodesic as a GIF, or as a page with a player."""
    from ..plots import static
    from ..plots.morph import morph_frames

    kind = static.file_format(options.output, ("gif", "html"))
    checked_place(options.output)
    count = int(bounded(options.frames, "--frames", 2, MAX_FRAMES))
    P, Q = read_pair(options, MORPH_VERTICES, match_if_needed=True)
    bar_style: Any = {
        "bar_format": "{desc}: {percentage:3.0f}%|{bar}| {elapsed}",
        "file": sys.stderr,
    }
    with tqdm(desc="Solving", total=1, **bar_style) as bar:

        def show(fraction: float | None) -> None:
            bar.update(min(fraction or 0, 1) - bar.n)

        f = tmviz.teichmuller_map(P, Q, progress=show)
        bar.set_description_str("Drawing")
        if kind == "html":
            player = tmviz.GeodesicPlayer(f, t=0.0, pattern=options.pattern, theme=options.theme)
            data = player.encoder(kind)(show)
        else:
            frames = morph_frames(f, count, show, pattern=options.pattern)
            data = static.gif((frame.decorated().plots for frame in frames), options.theme)
        show(1)
    write_bytes(options.output, data)
    marks = "As rings" if options.hole else f"With {len(cast(Polygon, P).marked)} marks"
    print(f"Wrote {options.output}. {marks}, K = {f.K:.10g}.")
