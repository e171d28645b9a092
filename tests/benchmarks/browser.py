"""How soon the page answers, on a hexagon, against a bare Panel slider in the same browser.

Each time runs in the page, from the input event to the frame after the paint that it causes.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

import tmviz
from tests.benchmarks.common import report
from tests.browser import hosts

REPEATS = 9
SPACES = {
    "pentagons": "",
    "triangles": "tmviz.Polygon([0, 2, 2j], landmarks=[0.6 + 0.6j])",
    "hexagons": "tmviz.examples.regular(6)",
    "four punctures": "tmviz.Sphere([-1, 0, 1, float('inf')])",
    "six punctures": "tmviz.Sphere([0, 1, 1j, -1, -1j, float('inf')])",
}
BARE = """import panel as pn
slider, text = pn.widgets.IntSlider(end=100), pn.pane.Str("at 0")
slider.param.watch(lambda event: setattr(text, "object", f"at {event.new}"), "value")
bare = pn.Column(slider, text)
"""
# Bokeh clears a canvas as it begins to paint it.
CLOCK = """
window.paints = []
const clear = CanvasRenderingContext2D.prototype.clearRect
CanvasRenderingContext2D.prototype.clearRect = function (...box) {
  paints.push(this.canvas)
  clear.apply(this, box)
}
window.time = (event, done) => window.timed = limited(new Promise((resolve) => {
  addEventListener(event, ({timeStamp}) => {
    const look = () => done() ? setTimeout(() => resolve(performance.now() - timeStamp))
      : requestAnimationFrame(look)
    requestAnimationFrame(look)
  }, {capture: true, once: true})
}))
// Returns a test of whether a pane has been painted with a new plot, which `wanted` accepts.
window.repainted = (pane, wanted) => {
  const {figure} = pane, old = figure.plot
  let plot, count
  const holds = (node) => node && (node === pane.el || holds(node.parentNode ?? node.host))
  figure.fill = (data) => {
    [plot, count] = [data, paints.length]
    Object.getPrototypeOf(figure).fill.call(figure, data)
  }
  return () => plot && plot !== old && wanted() && paints.slice(count).some(holds)
}
"""
PANE = """(root, [event, exact]) => {
  const {page} = root.getRootNode().host
  void time(event, repainted(page.panes[1], () => !exact || root.dataset.fresh === "exact"))
}"""
FRAMES = """async (root) => {
  const {page} = root.getRootNode().host, seen = new Set()
  await until(() => page.film.request)
  const start = performance.now(), {figure} = page.panes[2]
  const holds = (node) => node && (node === page.panes[2].el || holds(node.parentNode ?? node.host))
  while (page.film.request) {
    const count = paints.length
    await new Promise(requestAnimationFrame)
    if (paints.slice(count).some(holds)) seen.add(figure.plot)
  }
  return 1000 * seen.size / (performance.now() - start)
}"""


def bare_slider(page):
    page.locator(".noUi-handle").click()
    text, times = (
        page.get_by_text("at 0", exact=True).evaluate_handle("(el) => el.getRootNode()"),
        [],
    )
    for i in range(1, 16):
        text.evaluate(
            "(el, i) => void time('keydown', () => el.textContent.includes('at ' + i))", i
        )
        page.keyboard.press("ArrowRight")
        times.append(page.evaluate("timed"))
    return median(times)


def timed(seen, event, act, exact=False):
    seen.root.evaluate(PANE, [event, exact])
    act()
    return seen.page.evaluate("timed")


def in_a_drag(seen):
    """From each move to its picture; the next move follows at once."""
    x, y = seen.pixel(-1, seen.points(1)[2])
    seen.mouse.move(x, y)
    seen.mouse.down()
    moves = [lambda i=i: seen.mouse.move(x - 5 - 3 * i, y + i) for i in range(REPEATS)]
    times = [timed(seen, "pointermove", move) for move in moves]
    seen.page.keyboard.press("Escape")
    seen.mouse.up()
    seen.settle()
    return median(times)


def after_release(seen):
    """The hand lets go in mid-move, when the rough pictures are still being drawn."""
    times = []
    for i in range(REPEATS):
        x, y = seen.pixel(-1, seen.points(1)[2])
        seen.mouse.move(x, y)
        seen.mouse.down()

        def flick(to=(x + (21 if i % 2 else -20), y - 1)):
            seen.mouse.move(*to, steps=3)
            seen.mouse.up()

        times.append(timed(seen, "pointerup", flick, exact=True))
        seen.settle()
    return median(times)


def stale_pictures(seen, count=20):
    """After quick drags, half of them held: how often is K in the picture not that of the shape?"""
    rng, stale, home = np.random.default_rng(0), 0, seen.points(1)[2]
    for i in range(count):
        seen.mouse.move(*seen.pixel(-1, seen.points(1)[2]))
        places = home + 0.3 * rng.uniform(-1, 1, (3, 2)) @ [1, 1j]
        stops = [seen.pixel(-1, z) for z in places]
        seen.mouse.down()
        for stop in stops:
            seen.mouse.move(*stop, steps=5)
        if i % 2:
            seen.mouse.up()
        f = tmviz.teichmuller_map(seen.settle().points(0), seen.points(1))
        words = seen.root.inner_text().split("Iteration")[1]  # less the header's numbers
        agrees = f"{f.K:.4f}" in words or f"= {f.k:.4f} " in words
        stale += not agrees or abs(f.target.vertices[2] - places[-1]) > 0.03
        seen.mouse.up()
    return stale


def explorer(seen, unit):
    print(f"the bare slider's round trip takes {unit:.0f} ms")
    for tab in ("Map", "μ", "Trajectories"):
        seen.press(tab)
        for what, limit, ms in (
            ("follows a drag", 3, in_a_drag(seen)),
            ("is exact after release", 6, after_release(seen)),
        ):
            report(f"{tab} {what}", ms / unit, limit, f"{ms:.0f} ms")
        report(f"{tab}: stale pictures in 20 quick drags", stale_pictures(seen), 0)
    seen.press("Geodesic").root.get_by_role("slider").press("Home")
    seen.settle().press("Play", settle=False)
    report("frames a second of the geodesic", seen.root.evaluate(FRAMES), 25, at_least=True)
    seen.settle().press("Iteration", "Next", "Next")
    labels = ["Back", "Back", "Next", "Next"] * 2
    ms = median(timed(seen, "click", seen.button(label).click, exact=True) for label in labels)
    report("a computed step is shown", ms / unit, 4, f"{ms:.0f} ms")


def painter(seen, unit):
    """From each move of a stroke to the image that shows it; the next move follows at once."""
    x, y = seen.pixel(0, 0.3 + 1j)
    seen.mouse.move(x, y)
    seen.mouse.down()
    moves = [lambda i=i: seen.mouse.move(x + 20 * i, y - 6 * i) for i in range(1, 1 + REPEATS)]
    ms = median(timed(seen, "pointermove", move) for move in moves)
    seen.mouse.up()
    report("the painter's image follows a stroke", ms / unit, 4, f"{ms:.0f} ms")


def space(seen, unit, name):
    """From each move of the point in Teichmüller space to its shape; the next follows at once."""
    x, y = seen.pixel(0, seen.points(2)[0])
    seen.mouse.move(x, y)
    seen.mouse.down()
    moves = [lambda i=i: seen.mouse.move(x + 9 * i, y + 4 * i) for i in range(1, 1 + REPEATS)]
    ms = median(timed(seen, "pointermove", move) for move in moves)
    seen.mouse.up()
    report(f"the shape follows a drag in the space of {name}", ms / unit, 3, f"{ms:.0f} ms")


def in_lab(visitor, folder):
    with hosts.lab(folder) as lab:
        visitor.show(lab, "import panel\npanel.extension(inline=True)", BARE + "bare")
        unit = bare_slider(visitor.page)
        visitor.show(lab, "import tmviz\ntmviz.Explorer(*tmviz.examples.pair('hexagon'))")
        explorer(visitor.see(), unit)
        visitor.show(lab, "import tmviz\ntmviz.MuPainter()")
        painter(visitor.see("MuPainter"), unit)
        for name, domain in SPACES.items():
            visitor.show(lab, f"import tmviz\ntmviz.SpacePlot({domain})")
            space(visitor.see("SpacePlot"), unit, name)


def served(visitor, folder):
    port = hosts.free_port()
    pages = "{'bare': bare, 'painter': lambda: tmviz.MuPainter()}"
    script = f"{BARE}import tmviz\npn.serve({pages}, port={port}, address='127.0.0.1', show=False, "
    script += f"websocket_origin='127.0.0.1:{port}')"
    with hosts.process([sys.executable, "-uc", script], Path(folder, "log"), "Launching", port):
        visitor.page.goto(f"http://127.0.0.1:{port}/bare")
        unit = bare_slider(visitor.page)
        painter(visitor.open(f"http://127.0.0.1:{port}/painter", "MuPainter"), unit)
    with hosts.app(folder) as url:
        explorer(visitor.open(url).press("Examples", "Hexagons"), unit)
        for name in ("Pentagons", "Triangles", "Hexagons", "No twist", "Spheres"):
            space(visitor.open(url).press("Examples", name, "Space"), unit, name)


def main():
    from tests.browser.visitor import Visitor

    with hosts.chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for name, host in (("JupyterLab", in_lab), ("tmviz app", served)):
            print(f"-- {name}")
            visitor = Visitor(browser)
            visitor.context.add_init_script(CLOCK)
            host(visitor, folder)
            visitor.close()


if __name__ == "__main__":
    main()
