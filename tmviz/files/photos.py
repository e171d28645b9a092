"""Read a photo from a file, from its bytes, or from a Pillow image."""

import io
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from ..core.numerics.arrays import Array
from ..errors import InputError

PLAIN = "L", "RGB", "RGBA", "I;16", "I", "F"  # the modes whose pixels can be interpolated


def read_photo(photo: Any, mode: str | None = None) -> Image.Image:
    """Read a photo, upright, in the given mode. By default a `PLAIN` mode is kept."""
    try:
        if not isinstance(photo, Image.Image):
            with Image.open(io.BytesIO(photo) if isinstance(photo, bytes) else photo) as file:
                photo = ImageOps.exif_transpose(file)
        colour = "RGBA" if photo.has_transparency_data else "RGB"
        return photo.convert(mode or (photo.mode if photo.mode in PLAIN else colour))
    except (OSError, ValueError, TypeError, AttributeError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None) or "it is not a picture, or it is too large"
        raise InputError(f"Cannot read the image: {cause}. Use a PNG or JPEG file.") from None


def read_pixels(photo: Any) -> Array:
    """A photo's pixels, with the top row first."""
    return np.asarray(read_photo(photo))
