"""The Matplotlib renderer, for files and for wherever JavaScript does not run."""

import base64
import io
import threading
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image

from ..core.numerics.arrays import xy
from ..errors import InputError, counted
from .scene import Box, Dots, Field, Fill, Lines, Photo, Plot, Text, joined, labelled
from .style import FONT, colour_map, palette

FORMATS = ("png", "svg", "pdf")
PT = 0.75  # points to a pixel
CHAIN_PANEL = 4.3  # inches across each plot of a chain, so that the whole fills a notebook's width
_MARKERS = {"circle": "o", "x": "x", "square": "s", "triangle": "^"}
_drawing_lock = threading.Lock()  # Matplotlib's font cache is not thread-safe


def matplotlib_figure(plots: Sequence[Plot], theme: str) -> Figure:
    """Draw the plots in a new figure, with their key below them."""
    colours, key = palette(theme), labelled(plots)
    # The layout alone would clip the labels of a single plot's colour bar.
    share = 0.97 if len(plots) == 1 and plots[0].of(Field) else 1
    layout = ConstrainedLayoutEngine(rect=(0, 0, share, 1))
    fig = Figure(layout=layout, facecolor=colours["paper"])
    width, height = (_draw_chain if plots and plots[0].arrow else _draw_rows)(fig, plots, colours)
    columns = max(1, min(len(key), int(width / 1.65)))
    fig.set_size_inches(width, height + 0.28 * np.ceil(len(key) / columns))
    if key:
        legend = fig.legend(
            [_swatch(layer, colours) for layer in key],
            [layer.label for layer in key],
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=FONT * PT,
            labelcolor=colours["ink"],
            columnspacing=1.4,
            handlelength=1.5,
            handletextpad=0.5,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    return fig


def draw_on_axes(plots: Sequence[Plot], axes: Axes | Iterable[Axes]) -> None:
    """Draw each plot on its own axes; or all of them side by side, within a single one."""
    given = np.ravel(np.array(list(axes) if np.iterable(axes) else axes, object)).tolist()
    if not (given and all(isinstance(ax, Axes) for ax in given)):
        raise InputError("ax= takes Matplotlib axes, such as those from plt.subplots.")
    if len(given) == 1 and len(plots) > 1:
        given = _divided(given[0], plots)
    if len(given) != len(plots):
        raise InputError(
            f"This picture has {counted(len(plots), 'plot')}, and ax= has {len(given)} axes. "
            "Give one for each plot, or a single one for all."
        )
    with _drawing_lock:
        for ax, plot in zip(given, plots):
            _draw(ax, plot, palette("light"))


def _divided(ax: Axes, plots: Sequence[Plot]) -> list[Axes]:
    """Divide one axes into a row, with room for each plot's colour bar or axis labels."""
    ax.set_axis_off()
    width, axes = 1 / len(plots), []
    for i, plot in enumerate(plots):
        left, right = 0.25 if plot.axes else 0, 0.25 if plot.of(Field) else 0
        axes.append(ax.inset_axes(((i + left) * width, 0, (1 - left - right) * width, 1)))
    return axes


def _draw_rows(fig: Figure, plots: Sequence[Plot], colours: dict[str, str]) -> tuple[float, float]:
    """Draw plane plots side by side, and graphs below. Return the width and height in inches."""
    planes = [plot for plot in plots if plot.axes is None]
    charts = [plot for plot in plots if plot.axes is not None]
    shapes = [np.clip(p.box.span.real / p.box.span.imag, 0.7, 2.0) for p in planes]
    bars = [0.85 if plot.of(Field) else 0.0 for plot in planes]
    tall = min(3.6, (max(10, 3 * len(planes)) - sum(bars)) / max(sum(shapes), 1e-9))
    heights = ([tall + 0.35] if planes else []) + ([2.5] if charts else [])
    rows = fig.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    for row, members in zip(rows, filter(None, [planes, charts])):
        ratios = tall * np.array(shapes) if members is planes else None
        for ax, plot in zip(
            row.subplots(1, len(members), width_ratios=ratios, squeeze=False)[0], members
        ):
            _draw(ax, plot, colours)
    return max(tall * sum(shapes) + sum(bars), 4.2 * len(charts), 4.2), sum(heights)


def _draw_chain(fig: Figure, plots: Sequence[Plot], colours: dict[str, str]) -> tuple[float, float]:
    """Draw the chain as a commutative square. Return the width and height in inches."""
    slopes = np.array([plot.box.span.imag / plot.box.span.real for plot in plots])
    top, bottom = (np.clip(CHAIN_PANEL * slopes[row].max(), 1.2, 3.3) for row in ([0, 3], [1, 2]))
    widths, heights = [CHAIN_PANEL, 0.8, CHAIN_PANEL], [top, 0.4, bottom]
    grid = fig.add_gridspec(3, 3, width_ratios=widths, height_ratios=heights)
    for plot, cell in zip(plots, [(0, 0), (2, 0), (2, 2), (0, 2)]):
        _draw(ax := fig.add_subplot(grid[cell]), plot, colours)
        ax.set_anchor("C")
    for plot, cell, direction in zip(plots, [(1, 0), (2, 1), (1, 2), (0, 1)], [-1j, 1, 1j, 1]):
        _arrow(fig.add_subplot(grid[cell]), plot.arrow, direction, colours["ink"])
    return sum(widths), sum(heights) + 0.8


def _arrow(ax: Axes, words: str, direction: complex, ink: str) -> None:
    tail, tip = map(tuple, xy(0.5 + 0.5j + direction * np.array([-0.5, 0.5])))
    ax.annotate("", tip, tail, arrowprops={"arrowstyle": "-|>", "color": ink, "lw": 1.6})
    place: Any = {"xytext": (0, 7), "ha": "center"} if direction == 1 else {"xytext": (8, -3)}
    style: Any = {"textcoords": "offset points", "color": ink, "fontsize": (FONT + 1) * PT}
    ax.annotate(words, (0.5, 0.5), **place, **style)
    ax.set_axis_off()


def _draw(ax: Axes, plot: Plot, colours: dict[str, str]) -> None:
    """Draw one plot's layers and title on the axes."""
    font: dict[str, Any] = {"color": colours["ink"], "fontsize": FONT * PT, "parse_math": False}
    for fill in plot.of(Fill):
        rings = [xy(ring) for ring in fill.rings if len(ring)]
        ax.add_collection(PolyCollection(rings, fc=colours[fill.colour], lw=0, zorder=0))
    for photo in plot.of(Photo):
        ax.imshow(photo.rgba, origin="lower", extent=_extent(photo.box), zorder=1)
    for field in plot.of(Field):
        _field(ax, field, colours["ink"])
    for lines in plot.of(Lines):
        ax.plot(*xy(joined(lines.paths)).T, zorder=2, **_line_style(lines, colours))
    for dots in plot.of(Dots):
        for z, colour in zip(dots.z, dots.colours):
            ax.plot(z.real, z.imag, zorder=3, **_marker_style(dots, colour, colours))
    for text in plot.of(Text):
        for z, word, shift in zip(xy(text.z), text.words, xy(text.shifts) * PT):
            style = {
                **font,
                "color": colours[text.colour],
                "ha": "center",
                "va": "center_baseline",
            }
            label = ax.annotate(word, tuple(z), tuple(shift), textcoords="offset points", **style)
            label.set_in_layout(False)
    x0, x1, y0, y1 = _extent(plot.box)
    ax.set(xlim=(x0, x1), ylim=(y0, y1), facecolor="none")
    ax.set_title(plot.title, **{**font, "fontsize": (FONT + 1) * PT})
    if plot.axes is None:
        ax.set_aspect("equal", anchor="N")
        ax.set_axis_off()
        return
    ax.set_xlabel(plot.axes[0], **font)
    ax.set_ylabel(plot.axes[1], **font)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.tick_params(colors=colours["ink"], labelsize=(FONT - 1) * PT)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(colours["soft"])


def _field(ax: Axes, field: Field, ink: str) -> None:
    """Draw a field, and its colour bar on the right."""
    scale = field.scale
    image = ax.imshow(
        field.values,
        cmap=colour_map(scale.colours),
        vmin=scale.low,
        vmax=scale.high,
        origin="lower",
        extent=_extent(field.box),
        interpolation_stage="rgba",  # a cyclic value must not be averaged
        zorder=1,
    )
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.02, 0.1, 0.04, 0.8)))
    bar.set_ticks(list(scale.ticks), labels=list(scale.ticks.values()))
    bar.ax.tick_params(colors=ink, labelsize=(FONT - 1) * PT)
    bar.ax.spines[:].set_visible(False)


def _line_style(lines: Lines, colours: dict[str, str]) -> dict[str, Any]:
    dashes = "--" if lines.dashed else "-"
    return {
        "c": colours[lines.colour],
        "lw": lines.width * PT,
        "ls": dashes,
        "solid_capstyle": "round",
    }


def _marker_style(dots: Dots, colour: str, colours: dict[str, str]) -> dict[str, Any]:
    cross = dots.marker == "x"
    return {
        "marker": _MARKERS[dots.marker],
        "ms": dots.size * PT * (0.75 if cross else 1),
        "mfc": colours[colour],
        "mec": colours[dots.edge],
        "mew": dots.edge_width * PT,
        "ls": "",
    }


def _swatch(layer: Fill | Lines | Dots, colours: dict[str, str]) -> Any:
    """The Matplotlib artist that stands for a layer in the key."""
    if isinstance(layer, Fill):
        return Patch(fc=colours[layer.colour])
    if isinstance(layer, Lines):
        return Line2D([], [], **{**_line_style(layer, colours), "lw": max(layer.width, 1.6) * PT})
    return Line2D([], [], **_marker_style(layer, str(layer.colour), colours))


def _extent(box: Box) -> tuple[float, float, float, float]:
    return box.low.real, box.high.real, box.low.imag, box.high.imag


def figure_bytes(plots: Sequence[Plot], kind: str, theme: str = "light", dpi: float = 200) -> bytes:
    """Render the plots to the contents of a file. `kind` is one of `FORMATS`."""
    data = io.BytesIO()
    with _drawing_lock:
        matplotlib_figure(plots, theme).savefig(data, format=kind, dpi=dpi)
    return data.getvalue()


def gif(pictures: Iterable[Sequence[Plot]], theme: str = "light", closed: bool = False) -> bytes:
    """Render a looping GIF, with a frame for each list of plots.

    It plays forwards and backwards, and pauses at both ends. If it is `closed`, the last frame is
    taken to equal the first, and it plays forwards only.
    """
    frames: list[Image.Image] = []
    for plots in pictures:
        with _drawing_lock:
            if not frames:
                canvas = FigureCanvasAgg(fig := matplotlib_figure(plots, theme))
                fig.set_dpi(110)
            else:  # the first frame's layout stays, which is steadier and faster
                fig.set_layout_engine("none")
                for ax, plot in zip(fig.axes, plots, strict=True):
                    ax.clear()
                    _draw(ax, plot, palette(theme))
            canvas.draw()
        frame = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        # The default, median cut, neglects small areas: marks would change colour between frames.
        frames.append(frame.quantize(method=Image.Quantize.FASTOCTREE))
    loop = frames[:-1] if closed else frames + frames[-2:0:-1]
    times = [70 if closed or i % (len(frames) - 1) else 700 for i in range(len(loop))]
    data = io.BytesIO()
    loop[0].save(data, "GIF", save_all=True, append_images=loop[1:], duration=times, loop=0)
    return data.getvalue()


def bundle(plots: Sequence[Plot], theme: str = "light") -> tuple[dict[str, str], dict[str, Any]]:
    """A notebook output's data and metadata.

    The PNG has 1.5 times the pixels at which it is shown, so that it stays sharp.
    """
    png = figure_bytes(plots, "png", theme, 144)
    width = Image.open(io.BytesIO(png)).width * 2 // 3
    return {"image/png": base64.b64encode(png).decode()}, {"image/png": {"width": width}}


def file_format(path: str | PathLike[str], formats: tuple[str, ...] = FORMATS) -> str:
    """The format that a file's suffix names. Raise an InputError if it is not among `formats`."""
    kind = Path(path).suffix.lower()[1:]
    if kind not in formats:
        raise InputError(f"Cannot write {Path(path).name}. End the name in .{', .'.join(formats)}.")
    return kind
