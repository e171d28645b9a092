"""Painting μ and drawing curves, with a mouse and with fingers."""

import sys

import pytest
from playwright.sync_api import expect

from tests.browser import hosts
from tests.browser.visitor import PHONE


@pytest.fixture(scope="module")
def url(browser, tmp_path_factory):
    port = hosts.free_port()
    script = "import panel, tmviz; panel.serve(lambda: tmviz.MuPainter([0, 1, 1 + 1j, 1j]), "
    script += f"port={port}, address='127.0.0.1', show=False, websocket_origin='127.0.0.1:{port}')"
    log = tmp_path_factory.mktemp("painter") / "log"
    with hosts.process([sys.executable, "-uc", script], log, "Launching", port):
        yield f"http://127.0.0.1:{port}/"


def test_the_image_follows_the_mouse_and_the_painting_evens_out(url, visit):
    seen = visit().open(url, "MuPainter")
    blank = seen.look()
    seen.drag(0, 0.2 + 0.5j, 0.8 + 0.5j, release=False)
    seen.wait_changed(blank)
    seen.mouse.up()
    expect(seen.settle().line).to_contain_text("K = 2.")
    seen.page.keyboard.press("Control+z")
    expect(seen.line).to_contain_text("the identity")
    seen.press("Redo", "Help")
    expect(seen.root.locator(".help")).to_contain_text("Riemann mapping theorem")
    assert seen.misfits() == []
    seen.press("Even out", settle=False)
    expect(seen.line).to_contain_text("as uniform as")
    expect(seen.button("Even out")).to_be_visible()


def test_one_finger_paints_and_two_zoom(url, visit):
    user = visit(size=PHONE, is_mobile=True, has_touch=True)
    seen = user.open(url, "MuPainter")
    screen = user.context.new_cdp_session(user.page)

    def touch(kind, *pixels):
        fingers = [{"x": x, "y": y} for x, y in pixels]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})

    way = [seen.pixel(0, 0.5 + 0.1j * i) for i in range(1, 10)]  # upwards, as a scroll would go
    for i, pixel in enumerate(way):
        touch("Move" if i else "Start", pixel)
    touch("End")
    expect(seen.line).to_contain_text("good to")
    painted = seen.settle().line.inner_text()
    assert "K = 2." in painted and seen.misfits() == []
    x, y = seen.pixel(0, 0.5 + 0.5j)
    touch("Start", (x - 20, y))
    for kind, gap in ("Start", 20), ("Move", 40), ("Move", 60):
        touch(kind, (x - gap, y), (x + gap, y))
    touch("End")
    expect(seen.button("Reset zoom")).to_be_visible()
    expect(seen.settle().line).to_have_text(painted)


def test_a_curve_is_drawn_in_either_shape_and_a_click_still_adds_a_vertex(app, visit):
    seen = visit().open(app).press("Curves")
    seen.drag(0, 1.5 + 0.1j, 2 + 1j, 2.6 + 2.4j)
    expect(seen.line).to_contain_text("ratio is 1.8384")
    seen.settle().drag(1, 1 - 0.2j, 1 + 2j, 0.3 + 3.2j)
    expect(seen.line).to_contain_text("ratio is 2.4636")
    seen.settle().press("Climb to K", settle=False)
    expect(seen.line).to_contain_text("ratio is 2.629856")
    assert seen.settle().misfits() == []
    seen.click(0, 1.5)
    expect(seen.button("5")).to_be_visible()
