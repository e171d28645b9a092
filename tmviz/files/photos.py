"""Read a photo from a file, from its bytes, or from a Pillow image."""

import io
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from ..core.numerics.arrays import Array
from ..errors import InputError

DEEP_MODES = "I;16", "I;16B", "I;16L", "I", "F"  # Pillow's, for grey of over 8 bits
PLAIN = "L", "RGB", "RGBA", *DEEP_MODES  # the modes whose pixels can be interpolated


def in_eight_bits(levels: Array) -> Array:
    """Levels of any depth as bytes. White is set by the bits in use, as cameras store 12 in 16."""
    white = max(2 ** int(levels.max()).bit_length() - 1, 255)
    return (levels.clip(0) * np.float32(255 / white)).round().clip(0, 255).astype(np.uint8)


def with_eight_bits(image: Image.Image) -> Image.Image:
    """Scale deep grey to 8 bits, where Pillow would clip it. Floats up to 1 have white at 1."""
    if image.mode not in DEEP_MODES:
        return image
    grey = np.nan_to_num(np.asarray(image), posinf=0)
    return Image.fromarray(
        in_eight_bits(255 * grey if image.mode == "F" and grey.max() <= 1 else grey)
    )


def read_photo(photo: Any, mode: str | None = None) -> Image.Image:
    """Read a photo, upright, in the given mode. By default a `PLAIN` mode is kept."""
    try:
        if not isinstance(photo, Image.Image):
            with Image.open(io.BytesIO(photo) if isinstance(photo, bytes) else photo) as file:
                photo = ImageOps.exif_transpose(file)
        colour = "RGBA" if photo.has_transparency_data else "RGB"
        if mode:
            return with_eight_bits(photo).convert(mode)
        return photo.convert(photo.mode if photo.mode in PLAIN else colour)
    except (OSError, ValueError, TypeError, AttributeError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None) or "it is not a picture, or it is too large"
        raise InputError(f"Cannot read the image: {cause}. Use a PNG or JPEG file.") from None


def read_pixels(photo: Any) -> Array:
    """A photo's pixels, with the top row first."""
    return np.asarray(read_photo(photo))
