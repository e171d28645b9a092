"""Make the README's picture: python -m tests.browser.picture"""

import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser import hosts
from tests.browser.visitor import Visitor


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        hosts.chromium() as browser,
        hosts.app(folder) as url,
    ):
        user = Visitor(browser, width=1200, height=632, device_scale_factor=1.5)
        user.open_app(url)
        user.press("Trajectories")
        user.wait_drawn("TrajectoryPlot 1")
        user.page.mouse.move(0, 0)
        user.page.wait_for_timeout(500)
        image = Image.open(io.BytesIO(user.page.screenshot()))
    image.save(Path(__file__).parents[2] / "docs" / "explorer.png", optimize=True)


if __name__ == "__main__":
    main()
