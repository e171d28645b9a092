"""The Explorer as `tmviz app` serves it, under a prefix, with no way out to the internet.

The tests of editing its shapes are in tests/browser/test_marks.py.
"""

import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import tmviz
from tests.browser import hosts
from tests.browser.student import changed, screenshot
from tests.browser.test_marks import P, Q, shows
from tests.browser.visitor import LAPTOP, PHONE, PROJECTOR
from tmviz.widgets.explorer import TABS
from tmviz.widgets.gallery import gallery


@pytest.fixture(scope="module")
def app(browser, tmp_path_factory):
    """One server for all these tests, in the running Python."""
    with hosts.quiet_app(tmp_path_factory.mktemp("app")) as url:
        yield url


def test_two_visitors_drag_apart(app, visit):
    one, other = visit().open(app), visit(color_scheme="dark").open(app)
    one.drag(0, 3, 3.4 + 0.5j)
    source = one.settle().points(0)
    assert source[1] == pytest.approx(3.4 + 0.5j, abs=0.02)
    shows(one, source, Q)
    shows(other, P, Q)
    assert one.look(0) != other.look(0)
    inks = [seen.root.evaluate("(root) => root.style.colorScheme") for seen in (one, other)]
    assert inks == ["light", "dark"]


@pytest.mark.parametrize("size", [LAPTOP, PROJECTOR, PHONE])
def test_every_tab_fits(app, visit, size):
    user = visit(size=size, is_mobile=size == PHONE, has_touch=size == PHONE)
    seen = user.open(app)
    for tab in TABS:
        for label in (tab, "More"):
            assert seen.press(label).misfits() == [], label
            page = user.page.evaluate("[document.documentElement.scrollWidth, innerWidth]")
            assert page == [size[0]] * 2
        seen.press("More")
        first, last = (pane.bounding_box() for pane in (seen.panes.first, seen.panes.last))
        if size == PHONE:
            assert last["y"] >= first["y"] + first["height"] and last["width"] > 0.9 * size[0]
        else:
            assert user.page.evaluate("document.documentElement.scrollHeight") == size[1]
            assert last["height"] > 0.65 * size[1]
    type_size = seen.root.evaluate("(root) => parseFloat(getComputedStyle(root).fontSize)")
    assert type_size >= (20 if size == PROJECTOR else 14)


def test_on_a_phone_nothing_covers_the_vertex_in_hand(app, visit):
    seen = visit(size=PHONE, is_mobile=True, has_touch=True).open(app).press("Trajectories")
    seen.drag(-1, 2, 2.4 + 0.2j, release=False)
    assert seen.settle().misfits() == []
    seen.mouse.up()
    seen.settle().press("source vertex 1")
    expect(seen.button("Delete")).to_be_in_viewport(ratio=1)


def test_on_a_phone_the_answer_to_a_button_is_in_view(app, visit):
    seen = visit(size=PHONE, is_mobile=True, has_touch=True).open(app).press("Iteration", "Next")
    expect(seen.line).to_contain_text("after step 1")
    for part in (seen.line, seen.button("Next")):
        expect(part).to_be_in_viewport(ratio=1)
    seen.press("Map", "Examples", "No twist", "Go to the axis")
    expect(seen.line).to_contain_text("Nothing is twisted yet")
    expect(seen.line).to_be_in_viewport(ratio=1)


def test_every_tab_answers_the_pointer(app, visit):
    seen, f = visit().open(app), tmviz.teichmuller_map(P, Q)
    seen.point_at(0, 1.5 + 1.5j)
    expect(seen.line).to_contain_text(f"ratio {f.K:.4f}")
    expect(seen.panes.last.locator(".probe .circle")).to_be_visible()
    expect(seen.press("Conformal, affine, conformal").panes).to_have_count(4)

    seen.press("μ").point_at(0, 1.5 + 1.5j)
    expect(seen.line).to_contain_text("arg μ = ")
    angle = re.search(r"= (\S+)°", seen.line.inner_text())[1].replace("−", "-")
    assert float(angle) == pytest.approx(np.angle(f.mu(1.5 + 1.5j), deg=True), abs=2)

    seen.press("Trajectories").click(0, 1 + 1j)
    expect(seen.root.locator(".key")).to_contain_text("traced leaf")
    before = seen.press("More", "Mix the basis").look(0)
    seen.root.get_by_role("slider", name="φ2").press("PageUp")
    assert seen.settle().look(0) != before

    seen.press("Geodesic").press("Play", settle=False)
    expect(seen.root).to_contain_text(f"t = 1.00, K = {f.K:.4f}")
    expect(seen.settle().button("Play")).to_be_visible()


def test_the_iteration_runs_to_its_end_with_either_state(app, visit):
    seen = visit().open(app).press("Examples", "Hexagons", "Iteration")
    shown = seen.root.locator("nav .bar").get_by_role("button").all_inner_texts()
    assert shown == "First Back Next Play μ ν Beltrami Correction Composition".split()  # noqa: SIM905
    expect(seen.press("Help").root.locator(".help")).to_contain_text("The stages of a step")

    def last_words():
        while seen.button("Next").is_enabled():
            before = seen.look(0)
            assert seen.press("Next").look(0) != before
        return seen.line.inner_text()

    assert re.search(r"k = max \|μ\| = 0\.201.*≤ K\* ≤.*as uniform as", last_words())
    seen.press("More").choose("State", "Keep a map")
    expect(seen.line).to_contain_text("The starting map")
    words = last_words()
    low, high = map(float, re.search(r"([\d.]+) ≤ k\* ≤ ([\d.]+\d)", words).groups())
    assert high - low <= 0.0102 and "no longer the paper's" in words  # each is rounded outwards
    seen.press("Play", settle=False)
    expect(seen.line).to_contain_text("The starting map")
    expect(seen.line).to_contain_text("the run ends")


def test_the_gallery_says_what_to_notice(app, visit):
    seen = visit().open(app).press("Examples")
    expect(seen.root.locator(".card svg")).to_have_count(2 * len(gallery()))
    S = tmviz.examples.shape("three in a row")
    shows(seen.press("Braid"), S, S, braid=[1, -2])
    expect(seen.line).to_have_text(gallery()["Braid"].note)
    seen.press("More", "σ2", "σ1⁻¹")
    expect(seen.readout).to_contain_text("K = 1.000000")


@pytest.mark.parametrize("size", [LAPTOP, PROJECTOR])
def test_the_gallery_fits_and_makes_way_for_an_answer(app, visit, size):
    seen = visit(size=size).open(app)
    cards = seen.press("Examples", settle=False).root.locator(".card")
    expect(cards.last).to_be_in_viewport(ratio=1)
    filled = "(card) => [...card.children].reduce((sum, part) => sum + part.offsetHeight, 0)"
    assert cards.first.evaluate(filled) > 0.6 * cards.first.bounding_box()["height"]
    expect(seen.press("Share").root.get_by_label("Link")).to_be_visible()


def test_plots_that_cannot_be_drawn_give_way_to_stills_that_follow(app, visit):
    user = visit()
    no_canvas = "() => HTMLCanvasElement.prototype.getContext = () => null"
    user.context.add_init_script(f"addEventListener('DOMContentLoaded', {no_canvas})")
    user.page.goto(app)
    root, still = user.page.locator(".tmviz"), user.page.locator(".still")
    expect(root.get_by_role("alert")).to_contain_text("could not draw the plots")
    expect(still).to_be_visible()
    before = screenshot(still)
    assert changed(before, before[0, 0]).mean() > 0.1
    source = still.get_attribute("src")
    root.get_by_role("button", name="μ", exact=True).click()
    expect(still).not_to_have_attribute("src", source)
    user.excuse(r"/bokeh\.min\.js")


def test_files_go_in_and_out(app, visit, tmp_path):
    seen = visit().open(app).press("More")
    assert seen.download(lambda: seen.choose("Export", "PDF")).startswith(b"%PDF")
    before = seen.look()
    Image.new("RGB", (8, 8), "red").save(png := io.BytesIO(), "PNG")
    seen.upload("Your image", "red.png", png.getvalue())
    seen.wait_changed(before)

    saved = seen.download(lambda: seen.press("Save"))
    assert json.loads(saved)["data"]["views"]["map"]["pattern"] == "image"
    seen.upload("Upload", "<img src=x>.csv", b"0,0\n1,1\n1,0\n0,1\n")
    expect(seen.root.get_by_role("alert")).to_contain_text("crosses")
    seen.upload("Upload", "square.csv", b"0,0\n1,0\n1,1\n0,1\n")
    expect(seen.line).to_contain_text("8 marks were chosen")
    assert len(json.loads(seen.download(lambda: seen.press("Download")))["marked"]) == 8
    seen.press("Undo")
    rows = seen.root.locator("textarea")
    rows.fill("0, 0\n2, 0\n2, 1\n1, 2\n0, 1")
    rows.blur()
    shows(seen, P, [0, 2, 2 + 1j, 1 + 2j, 1j])
    seen.upload("Open", "<b>cut.json", saved[:99])
    expect(seen.root.get_by_role("alert")).to_contain_text("<b>cut.json")
    with open(huge := tmp_path / "huge.json", "wb") as file:
        file.truncate(100_000_001)
    seen.root.locator("header input[type=file]").set_input_files(huge)
    expect(seen.root.get_by_role("alert")).to_contain_text("over the limit of 100 MB")
    seen.upload("Open", "explorer.json", saved)
    shows(seen, P, Q)


def test_a_reload_keeps_the_work_and_a_link_shares_it(app, visit):
    user, friend = visit(), visit()
    seen = user.open(app).press("Examples", "L", "Trajectories")
    seen.drag(0, 2, 2.2 - 0.1j)
    shapes = [seen.settle().points(side) for side in (0, 1)]
    user.page.reload()
    link = user.see().press("Share").root.get_by_label("Link").input_value()
    for seen in (user.see(), friend.open(link)):
        shows(seen, *shapes)
        expect(seen.button("Trajectories")).to_have_attribute("aria-pressed", "true")
    seen.drag(0, 0, 0.2)
    source = seen.settle().points(0)
    friend.page.reload()  # the link must not come back over the friend's own work
    assert friend.see().points(0) == source
    for bad, words in ((link[:-9], "damaged"), (link + "A" * 30_000, "too long")):
        friend.page.goto(bad)
        expect(seen.root.get_by_role("alert")).to_contain_text(words)
        assert seen.settle().points(0) == source


def test_a_lost_server_is_shown(browser, visit, tmp_path):
    user = visit()
    with hosts.app(tmp_path) as url:
        seen = user.open(url)
    expect(seen.root.get_by_role("alert")).to_contain_text("connection to the server is lost")
    expect(seen.root.locator(".paper").first).to_have_css("opacity", "0.3")
    expect(seen.button("Reload")).to_be_visible()


def test_a_visitor_may_leave_while_the_app_is_answering(app, visit):
    seen = visit().open(app)
    seen.press("Geodesic").press("Play", settle=False)
    expect(seen.line).to_contain_text("Drawing the frames")
    seen.page.close()
    shows(visit().open(app), P, Q)  # and the fixture reads the log
