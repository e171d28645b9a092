"""How soon the page answers, on a hexagon, against a bare Panel slider in the same browser.

Each time runs in the page, from the input event to the frame after the last change it causes.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

from tests.benchmarks.common import report
from tests.browser import hosts

REPEATS = 9
BARE = """import panel as pn
slider, text = pn.widgets.IntSlider(end=100, css_classes=["tmviz-bare"]), pn.pane.Str("0")
slider.param.watch(lambda event: setattr(text, "object", str(event.new)), "value")
bare = pn.Column(slider, text)
"""
TABS = [
    ("Map", "MapPlot 1", "fill"),
    ("μ", "MuPlot 1", "field"),
    ("Trajectories", "TrajectoryPlot 1", "lines"),
    ("Geodesic", "GeodesicPlayer 0", "fill"),
]
WATCH = """([event, source]) => {
  const read = eval(source), clock = window.clock = {}
  let seen = read()
  addEventListener(event, (e) => clock.start = e.timeStamp, {capture: true, once: true})
  const frame = () => {
    if (window.clock !== clock) return
    if (read() !== seen) {
      seen = read()
      requestAnimationFrame(() => setTimeout(() => clock.end = performance.now()))
    }
    requestAnimationFrame(frame)
  }
  frame()
}"""


def timed(visitor, event, reader, act, quiet=300):
    """Milliseconds from `event` until what the script `reader` returns has stopped changing."""
    visitor.page.evaluate(WATCH, [event, reader])
    act()
    done = f"clock.end > clock.start && performance.now() > clock.end + {quiet}"
    visitor.page.wait_for_function(done, polling=100)
    return visitor.page.evaluate("clock.end - clock.start")


def text_of(test):
    view = f"[...Bokeh.index.all_views()].findLast(({{model}}) => {test})"
    return f"{{const {{model}} = {view}; () => model.text}}"


def data_of(plot, layer):
    model = f"plotView({plot!r}).model.js_property_callbacks['change:inner_width'][0]"
    return f"{{const source = {model}.args.sources.{layer}; () => source.data}}"


def bare_slider(visitor):
    visitor.part("bare").locator(".noUi-handle").click()
    reader = text_of("model.type.endsWith('markup.HTML')")
    press = visitor.page.keyboard.press
    return median(timed(visitor, "keydown", reader, lambda: press("ArrowRight")) for _ in range(15))


def explorer(visitor):
    mouse, corner, times = visitor.page.mouse, 3.5 + 1j, {}
    readout = text_of("model.css_classes?.includes?.('tmviz-readout')")
    visitor.drag("target", corner, corner - 0.1, release=False)
    visitor.page.wait_for_timeout(1000)
    x, y = visitor.pixel("target", corner - 0.1)
    times["new K after a move"] = (
        3,
        median(
            timed(visitor, "pointermove", readout, lambda i=i: mouse.move(x - 3 * i, y + i))
            for i in range(1, REPEATS + 1)
        ),
    )
    mouse.up()
    x, y = x - 3 * REPEATS, y + REPEATS
    for tab, plot, layer in TABS:
        visitor.press(tab)
        visitor.wait_drawn(plot)
        visitor.page.wait_for_timeout(1500)
        samples = []
        for i in range(5):
            mouse.move(x, y)
            mouse.down()
            x, y = x + (7 if i % 2 else -6), y - 1

            def move_and_release(x=x, y=y):
                mouse.move(x, y)
                mouse.up()

            samples.append(
                timed(visitor, "pointerup", data_of(plot, layer), move_and_release, 1500)
            )
        times[f"{tab} redrawn after release"] = 10, median(samples)
    visitor.press("Iteration")
    visitor.wait_drawn("Stepper 0")
    reader = data_of("Stepper 0", "field")
    steps = [
        timed(visitor, "click", reader, lambda label=label: visitor.press(label))
        for label in ["Next", "Next", *["Back", "Back", "Next", "Next"] * 2]
    ]
    times["a computed step shown"] = 4, median(steps[2:])
    return times


def in_lab(visitor, folder):
    with hosts.lab(folder) as lab:
        cells = ["import tmviz\ntmviz.Explorer(*tmviz.examples.pair('hexagon'))", BARE + "bare"]
        visitor.open_notebook(lab, lab.notebook(*cells))
        visitor.wait_drawn("MapPlot 1")
        return bare_slider(visitor), explorer(visitor)


def served(visitor, folder):
    port = hosts.free_port()
    script = f"{BARE}pn.serve(bare, port={port}, address='127.0.0.1', show=False, "
    script += f"websocket_origin='127.0.0.1:{port}')"
    with hosts.process([sys.executable, "-uc", script], Path(folder, "bare.log"), "Launching"):
        visitor.page.wait_for_timeout(1000)
        visitor.page.goto(f"http://127.0.0.1:{port}/")
        unit = bare_slider(visitor)
    with hosts.app(folder) as url:
        visitor.open_app(url)
        before = visitor.look("MapPlot 1", "fill")
        visitor.choose("examples", "hexagon")
        visitor.wait_changed("MapPlot 1", "fill", before)
        return unit, explorer(visitor)


def main():
    from tests.browser.visitor import Visitor

    with hosts.chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for name, host in (("JupyterLab", in_lab), ("tmviz app", served)):
            visitor = Visitor(browser, height=1000)
            unit, times = host(visitor, folder)
            visitor.close()
            print(f"{name}: the bare slider's round trip takes {unit:.0f} ms")
            for what, (limit, ms) in times.items():
                report(what, ms / unit, limit, f"{ms:.0f} ms")


if __name__ == "__main__":
    main()
