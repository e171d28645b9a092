"""Marks in the browser: dragging, typing and hiding them, also on a kind from outside the package.

The rest of the app is tested in tests/hosts/test_app.py.
"""

import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

import tmviz
from tests.browser import hosts

P, Q = tmviz.examples.pair("pentagon")
SERVE_STRIPS = """
from tests.test_new_kind import P, Q
from tmviz.widgets.app import serve

serve([P, Q], port=0, prefix="", origins=[], theme="auto", show=False)
"""


def shows(seen, source, target, **homotopy):
    K = tmviz.teichmuller_map(source, target, **homotopy).K
    expect(seen.readout).to_contain_text(f"K = {K:.6f}")
    seen.settle()


@pytest.mark.parametrize("tab", ["Map", "μ", "Trajectories"])
def test_the_picture_follows_a_drag_and_is_exact_when_the_hand_rests(app, visit, tab):
    seen = visit().open(app).press(tab)
    before = seen.look()
    seen.root.evaluate(
        """(root) => new MutationObserver(() => (window.states ??= []).push(root.dataset.fresh))
        .observe(root, {attributeFilter: ["data-fresh"]})"""
    )
    seen.drag(-1, 2, 2.2 + 0.1j, 2.6 + 0.4j, release=False)
    seen.settle()
    held = seen.look()
    assert held != before and "stale" in seen.page.evaluate("states")
    shows(seen, P, seen.points(1))
    seen.mouse.up()
    assert seen.settle().look() == held
    seen.page.keyboard.press("Control+z")
    assert seen.settle().look() == before


def test_what_is_out_of_date_is_dimmed(app, visit):
    seen = visit().open(app).press("Iteration")
    paper = seen.root.locator(".paper").first
    seen.drag(0, 3, 3.5, release=False)
    expect(paper).to_have_css("opacity", "0.3")
    expect(seen.readout).to_have_css("opacity", "1")
    seen.mouse.up()
    seen.settle()
    expect(paper).to_have_css("opacity", "1")


def test_gestures_edit_both_shapes_and_share_one_history(app, visit):
    seen = visit().open(app)
    K, keys = seen.K(), seen.page.keyboard
    seen.click(0, 1.5)
    assert [len(seen.settle().points(side)) for side in (0, 1)] == [6, 6]
    seen.double_click(-1, 1 + 1.5j)
    assert [len(seen.settle().points(side)) for side in (0, 1)] == [7, 7]
    assert seen.K() == K  # each new point's partner is its image
    seen.drag(-1, 1 + 1.5j, 3 + 1.5j)  # out of the shape
    assert 1.5 < seen.settle().points(1)[-1].real < 2 and seen.K() > K
    seen.press("target landmark 6", "Delete")
    seen.button("source vertex 1").click()
    keys.press("Delete")
    assert seen.settle().points(0) == list(P.vertices) and seen.points(1) == list(Q.vertices)
    for _ in range(5):
        keys.press("Control+z")
    expect(seen.settle().button("Undo")).to_be_disabled()
    keys.press("Control+Shift+z")
    assert len(seen.settle().points(1)) == 6
    expect(seen.root.get_by_role("alert")).to_have_count(0)


def test_a_vertex_stops_short_of_a_crossing_and_escape_calls_a_drag_off(app, visit):
    seen = visit().open(app)
    seen.drag(0, 3, 2 + 3.2j, release=False)
    expect(seen.line).to_contain_text("Edges cannot cross")
    expect(seen.root.locator(".crossing").first).to_be_attached()
    seen.mouse.up()
    source = seen.settle().points(0)
    assert source[1].imag > 1.5
    shows(seen, source, Q)
    seen.drag(0, 0, 1 + 0.5j, release=False)
    seen.page.keyboard.press("Escape")
    seen.point_at(0, 1 + 0.7j)
    seen.mouse.up()
    assert seen.settle().points(0) == source
    seen.drag(0, 0, 1 + 0.5j, release=False)
    seen.page.keyboard.press("Control+z")  # it takes back the drag in hand, and no more
    seen.mouse.up()
    assert seen.settle().points(0) == source


def test_the_keyboard_reaches_and_moves_a_vertex(app, visit):
    seen = visit().open(app)
    keys = seen.page.keyboard
    seen.button("Conformal, affine, conformal").focus()
    keys.press("Tab")
    keys.press("Tab")
    expect(seen.button("source vertex 1")).to_be_focused()
    keys.press("Shift+ArrowUp")
    z = seen.settle().points(0)[1]
    assert z.real == 3 and 0.05 < z.imag < 0.5
    seen.root.get_by_label("x", exact=True).fill("3.25")
    keys.press("Enter")
    assert seen.settle().points(0)[1] == complex(3.25, z.imag)
    keys.press("Control+z")
    assert seen.settle().points(0)[1] == z


def test_typed_coordinates_are_kept_however_their_field_is_left(app, visit):
    seen = visit().open(app)
    keys, x = seen.page.keyboard, seen.root.get_by_label("x", exact=True)

    def type_x(text):
        seen.press("source vertex 1")
        x.select_text()
        keys.type(text)

    type_x("3.25")
    keys.press("Tab")
    keys.type("-0.")
    seen.settle()  # the answer for x has come, in the middle of y
    keys.type("5\n")
    assert seen.settle().points(0)[1] == 3.25 - 0.5j
    type_x("3.125")
    seen.click(0, 1 + 1j)
    assert seen.settle().points(0)[1] == 3.125 - 0.5j
    type_x("2.75")
    assert seen.press("source vertex 2").points(0)[1:3] == [2.75 - 0.5j, P.vertices[2]]
    type_x("2")
    keys.press("Escape")
    type_x("-9\n")
    expect(seen.root.get_by_role("alert")).to_contain_text("x = -9 is not possible. Edges cannot")
    expect(x).to_have_value("2.75")
    assert seen.settle().points(0)[1] == 2.75 - 0.5j


def test_the_wheel_and_two_fingers_zoom(app, visit):
    user = visit(has_touch=True)
    seen = user.open(app)
    reset = seen.button("Reset zoom")

    def width():
        return seen.pixel(0, 3)[0] - seen.pixel(0, 0)[0]

    whole, (x, y) = width(), seen.pixel(0, 1 + 1j)
    expect(reset).to_have_count(0)
    seen.mouse.move(x, y)
    seen.mouse.wheel(0, -300)
    expect(reset).to_be_visible()
    assert width() > 2 * whole and seen.pixel(0, 1 + 1j) == pytest.approx([x, y], abs=2)
    reset.click()
    assert width() == pytest.approx(whole)
    touch = user.context.new_cdp_session(user.page)
    for kind, gap in ("touchStart", 30), ("touchMove", 60), ("touchMove", 90), ("touchEnd", 0):
        fingers = [{"x": x + side * gap, "y": y} for side in (-1, 1) if gap]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    expect(reset).to_be_visible()
    assert seen.settle() and width() == pytest.approx(3 * whole, rel=0.02)


def test_dropped_outlines_are_matched_and_their_marks_slide(app, visit):
    docs = Path(__file__).parents[2] / "docs"
    seen = visit().open(app).drop(0, docs / "italy.png", docs / "france.svg")
    assert seen.root.locator(".handle").count() == 16 and not seen.misfits()
    K, marks = seen.K(), seen.points(1)
    france = tmviz.read_polygon(docs / "france.svg").vertices
    seen.drag(1, marks[2], (marks[2] + marks[3]) / 2)
    moved = seen.settle().points(1)
    assert seen.K() != K and [a != b for a, b in zip(marks, moved)] == [i == 2 for i in range(8)]
    coast = shapely.LinearRing([(z.real, z.imag) for z in france])
    assert coast.distance(shapely.Point(moved[2].real, moved[2].imag)) < 1e-6


def test_a_click_on_a_disks_circle_adds_a_mark_that_slides_on_it(app, visit):
    seen = visit().open(app).press("Examples")
    seen.root.locator(".card", has_text="Two landmarks").click()
    shows(seen, *tmviz.examples.pair("two landmarks"))
    seen.click(0, 1j)
    expect(seen.root.locator(".handle")).to_have_count(6)
    seen.settle().drag(0, 1j, 0.4 + 0.4j)
    source, target = seen.settle().points(0), seen.points(1)
    assert source[0] == pytest.approx(np.sqrt(1j), abs=0.03)
    shows(seen, *(tmviz.Disk(z[:1], z[1:]) for z in (source, target)))


def test_a_mark_of_a_new_kind_stays_on_its_boundary(visit, tmp_path):
    command, root = [sys.executable, "-c", SERVE_STRIPS], Path(__file__).parents[2]
    with hosts.process(command, tmp_path / "app.log", r"http://127\S+(?= )", cwd=root) as url:
        user = visit()
        seen = user.open(url)
        K = seen.K()
        seen.drag(0, 1, 1.5 + 0.3j, release=False)
        box = seen.settle().button("source mark 1").bounding_box()
        centre = [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]
        assert centre == pytest.approx(seen.pixel(0, 1.5), abs=3)
        seen.mouse.up()
        z = seen.settle().points(0)[1]
        assert z.imag == 0 and z.real == pytest.approx(1.5, abs=0.02) and seen.K() != K
        expect(seen.root.get_by_role("alert")).to_have_count(0)
        user.page.close()  # before the server ends, or the page would report the lost connection


def test_the_menu_shrinks_or_hides_the_marks_and_they_can_still_be_dragged(app, visit):
    seen = visit().open(app).press("More")
    handle = seen.button("source vertex 1")
    width = handle.bounding_box()["width"]
    seen.choose("Marks", "Marks as dots")
    seen.settle()
    assert handle.bounding_box()["width"] < width / 2
    seen.choose("Marks", "No marks")
    expect(handle).to_have_css("opacity", "0")
    seen.settle().point_at(0, 3)
    expect(handle).to_have_css("opacity", "1")
    seen.drag(0, 3, 3.4 + 0.5j)
    assert seen.settle().points(0)[1] == pytest.approx(3.4 + 0.5j, abs=0.02)
