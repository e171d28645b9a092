"""Make the README's animation: python -m tests.browser.picture"""

import io
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from tests.browser import hosts
from tests.browser.visitor import Visitor

ARROW = np.array([(0, 0), (0, 19), (5, 15), (8, 22), (11, 21), (8, 14), (14, 14)])
START, END = 2 + 2.5j, 3.1 + 1.5j  # of the target's vertex 2
STEPS, FRAME, PAUSE = 12, 90, 800  # frames of one drag, and milliseconds


def screenshot(seen, z):
    """With a pointer at z, since a screenshot has none."""
    image = Image.open(io.BytesIO(seen.page.screenshot())).convert("RGB")
    corners = (ARROW + seen.pixel(-1, z) + 3).ravel().tolist()
    ImageDraw.Draw(image).polygon(corners, fill="black", outline="white")
    return image.quantize(64, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)


def drag(seen, start, end):
    seen.drag(-1, start, release=False)
    for s in (1 - np.cos(np.linspace(0, np.pi, STEPS))) / 2:
        seen.point_at(-1, z := start + s * (end - start))
        yield screenshot(seen.settle(), z)
    seen.mouse.up()
    seen.page.keyboard.press("Escape")


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        hosts.chromium() as browser,
        hosts.app(folder) as url,
    ):
        seen = Visitor(browser, (980, 560)).open(url)
        frames = [*drag(seen, START, END), *drag(seen.press("Trajectories"), END, START)]
    times = [PAUSE, *[FRAME] * (STEPS - 2), PAUSE] * 2
    path = Path(__file__).parents[2] / "docs" / "explorer.gif"
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=times, loop=0)


if __name__ == "__main__":
    main()
