"""Trace the silhouette in a PNG, JPEG or GIF, to a fraction of a pixel. The unit is a pixel.

First we estimate how much of each pixel the shape covers. Its boundary is the contour on which that
is ½. Tracing rounds the corners, so we fit straight lines to the contour and intersect them.
"""

import io
import warnings
from typing import Any

import contourpy
import numpy as np
import shapely
from PIL import Image, ImageOps
from scipy import ndimage

from ...core.domains.checks import MAX_VERTICES
from ...core.numerics.arrays import Array, cross
from ...errors import InputError
from ..photos import DEEP_MODES, with_eight_bits
from . import regions
from .ring import Ring, left_out
from .simplify import simplified

MAX_PIXELS = 25_000_000  # 100 MB with alpha
MAX_SIDE = 2048  # pixels: a larger picture is averaged down to at most this
MIN_CONTRAST = 0.1  # where black against white is 1; a picture with less contrast is blank
SMOOTHING = 0.8  # a Gaussian's σ in pixels; it removes a hard edge's steps and a JPEG's ringing
# How far a traced edge strays from the true one, in pixels, if it is hard or anti-aliased.
HARD_EDGE_ERROR, SOFT_EDGE_ERROR = 0.55, 0.12
SPECK_SIZE = 3  # pixels across: a piece or a hole this small is not worth a warning
CORNER_RADIUS = 1.8  # pixels: within this distance of a corner, the traced contour is rounded
TURN_WINDOW = 5  # traced points on each side, enough to tell a corner from the step of a pixel
MAX_HALF_TONES = 0.25  # a plain silhouette has at most this fraction of half-covered pixels
MAX_LABEL_CHANGES = 0.5  # from one pixel to the next, for each that is not 0; noise has more
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a")


def is_picture(data: bytes) -> bool:
    """Whether the content starts as a PNG, JPEG or GIF does."""
    return data.startswith(_SIGNATURES)


def raster_ring(data: bytes, tolerance: float) -> Ring:
    """The outer boundary of the largest piece, counterclockwise from its lower left.

    y points up, so the shape stands as it is seen. `tolerance` is a fraction of the diameter.
    """
    rgba, (width, height), notes = _pixels(data)
    coverage = _coverage(rgba)
    many_shades = (np.abs(coverage - 0.5) < 0.3).mean() / (coverage > 0.2).mean() > MAX_HALF_TONES
    # A hard edge is one without anti-aliasing: few of the pixels along it are partly covered.
    hard = (np.abs(coverage - 0.5) < 0.35).sum() < (np.diff(coverage > 0.5)).sum() / 10
    if hard or data.startswith(b"\xff"):  # or a JPEG
        # A quarter stays unsmoothed, so that a line of one pixel survives.
        smooth = ndimage.gaussian_filter(coverage, SMOOTHING, mode="constant")
        coverage = 0.75 * smooth + 0.25 * coverage
    mask, note = _largest_piece(coverage > 0.5)
    noise = HARD_EDGE_ERROR if hard else SOFT_EDGE_ERROR
    contour = _contour(coverage, mask)
    max_error = max(tolerance * regions.diameter(contour), SOFT_EDGE_ERROR, 0.55 * noise)

    def fitted(z: Array) -> Ring:
        z = _fitted_polygon(z, max_error, noise)
        z = z.real * width / coverage.shape[1] + 1j * (height - z.imag * height / coverage.shape[0])
        return Ring(regions.from_lower_left(z), traced=True)

    def holes() -> list[Ring]:
        hole = _largest_hole(mask & (coverage <= 0.5))
        return [] if hole is None else [fitted(_contour(1 - coverage, hole))]

    guess = "It has many shades, so this outline is a guess. Give a plain silhouette."
    ring = fitted(contour)._replace(holes=holes)
    return ring.with_notes(note, *notes, guess if many_shades else "")


def _pixels(data: bytes) -> tuple[Array, tuple[int, int], list[str]]:
    """Decode the picture, turn it as its EXIF data say, and reduce it to at most `MAX_SIDE`.

    Returns RGBA from 0 to 1 with shape (rows, columns, 4), the width and height before reducing,
    and the text of any warnings.
    """
    too_large = InputError(f"It has more than the limit of {MAX_PIXELS:,} pixels. Scale it down.")
    try:
        with warnings.catch_warnings(action="ignore"):  # Pillow warns of size and of metadata
            image: Any = Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "GIF"))
            if image.width * image.height > MAX_PIXELS:
                raise too_large
            animated = image.format != "MPO" and bool(getattr(image, "is_animated", False))
            ImageOps.exif_transpose(image, in_place=True)
            size = image.size
            image, note = _with_visible_labels(image)
            image = with_eight_bits(image)
            image = image if image.mode == "RGBA" else image.convert("RGBA")
            image = image.reduce(-(-max(size) // MAX_SIDE))
    except (InputError, Image.DecompressionBombError):
        raise too_large from None
    except Exception:  # Pillow's decoders raise many kinds
        raise InputError("The picture is damaged or cut short. Save it again as PNG.") from None
    frames_note = "It has several frames, and this is the first." if animated else ""
    return np.asarray(image, np.float32) / 255, size, [frames_note, note]


def _with_visible_labels(image: Image.Image) -> tuple[Image.Image, str]:
    """A label image as white on black, with a note if it has several labels; or else the image.

    Segmentation programs write the background as 0 and the objects as 1, 2, …, which look black.
    """
    if image.mode not in ("L", "P", "RGB", *DEEP_MODES):
        return image, ""
    deep = image.mode in DEEP_MODES
    grey = image if deep else image.convert("L")
    low, high = grey.getextrema()
    if low != 0 or not 0 < high <= (255 if deep else 255 * MIN_CONTRAST):  # type: ignore[operator]
        return image, ""
    labels = np.asarray(grey)
    if np.count_nonzero(np.diff(labels)) > MAX_LABEL_CHANGES * np.count_nonzero(labels):
        return image, ""
    count = len(np.unique(labels)) - 1
    note = f"Its {count} labels were taken as one shape." if count > 1 else ""
    return Image.fromarray(np.uint8(255) * (labels > 0)), note


def _border(a: Array) -> Array:
    """The pixels along the four sides of an image."""
    return np.concatenate([a[0], a[-1], a[:, 0], a[:, -1]])


def _coverage(rgba: Array) -> Array:
    """The fraction of each pixel that the shape covers, from 0 to 1.

    It is judged by alpha if the border is partly transparent, and otherwise by the difference from
    the background's colour.
    """
    rgb, alpha = rgba[..., :3], rgba[..., 3]
    if np.ptp(alpha) > MIN_CONTRAST and (_border(alpha) < alpha.max() / 2).any():
        contrast = alpha - alpha.min()
    else:
        rgb = rgb * alpha[..., None] + (1 - alpha[..., None])
        # A tightly cropped shape may fill most of the border, but seldom the corners.
        corners = rgb[[0, 0, -1, -1], [0, -1, 0, -1]]
        background = np.median(np.vstack([corners, np.median(_border(rgb), axis=0)]), axis=0)
        contrast = np.linalg.norm(rgb - background.astype(np.float32), axis=-1) / np.float32(3**0.5)
    if np.ptp(contrast) < MIN_CONTRAST:
        raise InputError(
            "The picture is blank. Give a dark shape on a light ground, or the reverse."
        )
    level, values = contrast.max() / 2, contrast.ravel()[:: 1 + contrast.size // 100_000]
    low, high = contrast.min(), contrast.max()
    for _ in range(8):  # move the threshold halfway between the median shades on its two sides
        if (values > level).any() and (values <= level).any():
            low, high = np.median(values[values <= level]), np.median(values[values > level])
            level = (low + high) / 2
    return np.clip((contrast - low) / (high - low), 0, 1)


def _largest_piece(mask: Array) -> tuple[Array, str]:
    """The mask of the largest connected piece with its holes filled, and a note on the rest."""
    labels, count = ndimage.label(ndimage.binary_fill_holes(mask), np.ones((3, 3)))
    if not count:
        raise InputError("The picture has only specks. Give a silhouette some pixels across.")
    areas = np.bincount(labels.ravel())[1:]
    main = labels == 1 + areas.argmax()
    holes = np.bincount(ndimage.label(main & ~mask)[0].ravel())[1:]
    others = np.delete(areas, areas.argmax())
    others = others[others > SPECK_SIZE**2]
    share = others.sum() / (others.sum() + areas.max())
    return main, left_out(len(others), share, int((holes > SPECK_SIZE**2).sum()))


def _largest_hole(empty: Array) -> Array | None:
    """The mask of the largest connected part, with any islands in it; None if all are specks."""
    labels = ndimage.label(empty)[0]
    areas = np.bincount(labels.ravel())[1:]
    if areas.max(initial=0) <= SPECK_SIZE**2:
        return None
    return ndimage.binary_fill_holes(labels == 1 + areas.argmax())


def _contour(coverage: Array, mask: Array) -> Array:
    """The contour around the mask at the level ½. y points down from the top left corner."""
    coverage, mask = np.pad(coverage, 1), np.pad(mask, 1)
    field = np.where(mask, np.maximum(coverage, 0.501), np.minimum(coverage, 0.499))
    # Where two pixels meet at a corner only, a third gives the neck a width.
    a, b, c, d = mask[:-1, :-1], mask[:-1, 1:], mask[1:, :-1], mask[1:, 1:]
    field[:-1, 1:][a & d & ~b & ~c] = field[:-1, :-1][b & c & ~a & ~d] = 0.55
    loops: Any = contourpy.contour_generator(z=field, line_type="Separate").lines(0.5)
    return max(
        (loop[:-1] @ [1, 1j] for loop in loops), key=lambda z: abs(regions.signed_area(z))
    ) - (0.5 + 0.5j)


def _fitted_polygon(z: Array, max_error: float, noise: float) -> Array:
    """Fit straight edges to the contour z, and return the vertices at which they meet.

    `max_error` is the tolerance and `noise` the contour's own error, both in pixels. If the fitted
    edges make no valid polygon, the result is just the simplified contour.
    """
    z = np.roll(z, -np.abs(z - z.mean()).argmax())
    loop = np.append(z, z[0])
    coarse = simplified(z, max(max_error, CORNER_RADIUS), MAX_VERTICES)
    kept = None if coarse is None else simplified(z, max_error, MAX_VERTICES, coarse)
    if coarse is None or kept is None:
        return z
    # An edge's end may stray from its line by more where the tracing has rounded a corner.
    turn = np.abs(np.angle((np.roll(z, -TURN_WINDOW) - z) * (z - np.roll(z, TURN_WINDOW)).conj()))
    end_error = np.where(
        turn > np.pi / 4, CORNER_RADIUS / 2, min(max(noise, max_error), CORNER_RADIUS / 2)
    )

    def straight(i: int, j: int) -> bool:
        return _is_straight(loop[i : j + 1], max_error, noise, end_error[[i, j % len(z)]])

    for i, j in zip(coarse, [*coarse[1:], len(z)]):  # drop the pixel steps of a straight edge
        if straight(i, j):
            kept = kept[(kept <= i) | (kept >= j)]
    ends = [0]  # merge consecutive edges for as long as they stay straight
    for i, after in zip(kept[1:], [*kept[2:], len(z)]):
        if not straight(ends[-1], after):
            ends.append(i)
    lines = [_fitted_line(loop[i : j + 1]) for i, j in zip(ends, [*ends[1:], len(z)])]
    w = np.array(
        [_vertex_between(z[i], *a, *b) for i, a, b in zip(ends, [lines[-1], *lines], lines)]
    )
    return w if len(w) > 2 and shapely.Polygon(regions.xy(w)).is_valid else z[kept]


def _middle(run: Array) -> Array:
    """A run of contour points without its rounded ends, or all of it if too few would be left."""
    clear = np.minimum(np.abs(run - run[0]), np.abs(run - run[-1])) > CORNER_RADIUS
    return run[clear] if clear.sum() > 12 else run


def _fitted_line(run: Array) -> tuple[complex, complex]:
    """The least-squares line through the middle of a run, as a point and a unit direction."""
    z = _middle(run)
    return z.mean(), np.exp(0.5j * np.angle(((z - z.mean()) ** 2).sum()))


def _is_straight(run: Array, max_error: float, noise: float, end_error: Array) -> bool:
    """Whether a run can be one edge. `end_error` says how far each end may be from its line."""
    p, u = _fitted_line(run)
    w, ends = (_middle(run) - p) / u, (run[[0, -1]] - p) / u
    if np.abs(w.imag).max() > max(noise, max_error / 2) or (np.abs(ends.imag) > end_error).any():
        return False
    # Fit a parabola, to find how far the whole run bulges from its chord.
    parabola = np.linspace(-1, 1, len(w)) ** 2
    sag = abs(np.dot(parabola - parabola.mean(), w.imag)) / (parabola.var() * len(w))
    sag *= (np.ptp(ends.real) / np.ptp(w.real)) ** 2
    return bool(sag < max_error and np.ptp(w.real) <= np.ptp(ends.real) + max_error)


def _vertex_between(near: complex, p: complex, u: complex, q: complex, v: complex) -> complex:
    """The vertex between the line through p along u and the line through q along v.

    It is their intersection, if that is close to the contour point `near`. Nearly parallel lines
    meet far away, and then it is the midpoint of the projections of `near` on the two.
    """
    apex = p + u * cross(np.array(q - p), np.array(v)) / (cross(np.array(u), np.array(v)) or 1e-9)
    if abs(apex - near) < 0.75 * CORNER_RADIUS:
        return complex(apex)
    return sum(a + b * ((near - a) / b).real for a, b in ((p, u), (q, v))) / 2
