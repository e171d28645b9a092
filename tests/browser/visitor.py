"""A person at a browser: what they can do to the components, and what they can see.

Nothing here sleeps. A component says in `data-fresh` whether its picture is the exact one for all
that the page has reported, and each step waits for that.
"""

import re
from urllib.parse import urlparse

from playwright.sync_api import expect

expect.set_options(timeout=60_000)

LAPTOP, PROJECTOR, PHONE = (1366, 768), (1920, 1080), (390, 844)
_HELPERS = """
window.limited = (promise) => Promise.race(
  [promise, new Promise((_, fail) => setTimeout(fail, 240000, new Error("no answer")))])
window.frames2 = () => new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))
// What Bokeh has painted in an element, as a number. It is 0 for nothing.
window.painted = (el) => {
  let sum = 0
  const look = (node) => {
    if (node.tagName === "CANVAS" && node.width && node.height) {
      const {data} = node.getContext("2d").getImageData(0, 0, node.width, node.height)
      for (const pixel of new Uint32Array(data.buffer)) sum = (Math.imul(sum, 31) + pixel) | 0
    }
    for (const child of [...node.shadowRoot?.children ?? [], ...node.children]) look(child)
  }
  look(el)
  return sum
}
window.until = (test) => limited((async () => { while (!test()) await frames2() })())
"""


class Visitor:
    """A fresh browser profile that records script errors, and refuses requests to the outside."""

    def __init__(self, browser, size=LAPTOP, **options):
        viewport = dict(zip(["width", "height"], size))
        self.context = browser.new_context(viewport=viewport, **options)
        self.context.set_default_timeout(60_000)
        self.context.add_init_script(_HELPERS)
        self.context.route(
            lambda url: urlparse(url).hostname not in ("127.0.0.1", None), self._refuse
        )
        self._faults, self._excuses = [], []
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self._faults.append(error.stack or str(error)))
        self.page.on("console", self._logged)

    def _refuse(self, route):
        self._faults.append(f"outside request: {route.request.url}")
        route.abort()

    def _logged(self, message):
        if message.type == "error":
            self._faults.append(f"{message.text} at {message.location['url']}")

    def excuse(self, pattern):
        """Expect the host to complain of something that the test brings about."""
        self._excuses.append(pattern)

    @property
    def faults(self):
        return [f for f in self._faults if not any(re.search(e, f) for e in self._excuses)]

    def see(self, name="Explorer", nth=0):
        """A component, once it is drawn."""
        return Seen(self.page, self.page.locator(f".tmviz[data-name={name}]").nth(nth)).settle()

    def open(self, url, name="Explorer"):
        self.page.goto(url)
        return self.see(name)

    def show(self, host, *cells):
        name = host.show(self.page, *cells)
        errors = self.page.locator("[data-mime-type$=stderr], [data-mime-type$=error]")
        assert not (texts := errors.all_inner_texts()), texts
        return name

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([n, a]) => { await limited(jupyterapp.commands.execute(n, a)) }",
            [name, arguments],
        )

    def kernel(self, expression):
        """The repr of an expression in the open notebook's kernel."""
        reply = self.page.evaluate(
            """async (x) => (await limited(jupyterapp.shell.currentWidget.sessionContext.session
            .kernel.requestExecute({code: "", user_expressions: {x}}).done))
            .content.user_expressions.x""",
            expression,
        )
        assert reply["status"] == "ok", reply
        return reply["data"]["text/plain"]

    def close(self):
        self.context.close()


class Seen:
    """One component. Its panes are numbered from the left, and -1 is the last."""

    def __init__(self, page, root):
        self.page, self.root, self.mouse = page, root, page.mouse
        self.line, self.readout = root.locator(".line"), root.locator(".readout")
        self.panes = root.locator(".pane")

    def settle(self, fresh="exact"):
        expect(self.root).to_have_attribute("data-fresh", re.compile(fresh))
        self.root.scroll_into_view_if_needed()
        self.root.evaluate(
            """async (root) => {
              const papers = () => [...root.querySelectorAll(".paper")].filter((p) => p.clientWidth)
              await until(() => papers().every(painted))
              await frames2()
            }"""
        )
        return self

    def K(self):
        return float(re.search(r"K = ([\d.]+)", self.readout.inner_text())[1])

    def look(self, pane=-1):
        """A number that changes when the picture in a pane does."""
        return self.panes.nth(pane).evaluate("(pane) => painted(pane)")

    def wait_changed(self, before, pane=-1):
        self.panes.nth(pane).evaluate("(pane, old) => until(() => painted(pane) !== old)", before)

    def pixel(self, pane, z):
        """Where a point of a pane is on the screen, by the ranges of its Bokeh figure."""
        area = self.panes.nth(pane).locator(".area")
        area.scroll_into_view_if_needed()
        return area.evaluate(
            """(area, [x, y]) => {
              const pane = area.getRootNode().host.page.panes.find((pane) => pane?.area === area)
              const {x_range: X, y_range: Y} = pane.figure.model, box = area.getBoundingClientRect()
              return [box.x + area.clientWidth * (x - X.start) / (X.end - X.start),
                      box.y + area.clientHeight * (Y.end - y) / (Y.end - Y.start)]
            }""",
            [complex(z).real, complex(z).imag],
        )

    def point_at(self, pane, z):
        self.mouse.move(*self.pixel(pane, z), steps=4)

    def click(self, pane, z):
        self.mouse.click(*self.pixel(pane, z))

    def double_click(self, pane, z):
        self.mouse.dblclick(*self.pixel(pane, z))

    def drag(self, pane, start, *stops, release=True):
        self.point_at(pane, start)
        self.mouse.down()
        for z in stops:
            self.point_at(pane, z)
        if release:
            self.mouse.up()

    def button(self, label):
        return self.root.get_by_role("button", name=label, exact=True)

    def press(self, *labels, settle=True):
        for label in labels:
            self.button(label).first.click()
        return self.settle("exact|broken") if settle else self

    def choose(self, menu, label):
        self.root.get_by_role("combobox", name=menu, exact=True).select_option(label=label)

    def upload(self, label, name, data):
        with self.page.expect_file_chooser() as chooser:
            self.button(label).click()
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": data})

    def drop(self, pane, *paths):
        """Let go of files over a pane, as if they came from a file manager."""
        self.panes.nth(pane).evaluate(
            """(pane, files) => {
              const dataTransfer = new DataTransfer()
              for (const [name, bytes] of files) {
                dataTransfer.items.add(new File([new Uint8Array(bytes)], name))
              }
              const options = {dataTransfer, bubbles: true, composed: true, cancelable: true}
              for (const type of ["dragover", "drop"]) {
                if (pane.dispatchEvent(new DragEvent(type, options))) throw new Error("not taken")
              }
            }""",
            [(path.name, list(path.read_bytes())) for path in paths],
        )
        return self.settle()

    def download(self, act):
        with self.page.expect_download() as started:
            act()
        return started.value.path().read_bytes()

    def points(self, side):
        """A shape's vertices and landmarks, as Python has told them to the page."""
        told = self.root.evaluate(
            f"(root) => root.getRootNode().host.page.state.shape{side}.points"
        )
        return [complex(*z) if z else complex("inf") for z in told]

    def misfits(self):
        """The parts that stick out of the component or the window, or lie under another."""
        return self.root.evaluate(
            """(root) => {
              const frame = root.getBoundingClientRect(), right = Math.min(frame.right, innerWidth)
              const parts = [...root.querySelectorAll(
                ":is(header, nav, footer) :is(button, select, label, span), figcaption, .area, "
                + ".chart, .scale, .key span, .hint, aside, h1")].filter((el) => el.offsetWidth)
              const name = (el) => `${el.className || el.tagName} ${el.textContent.slice(0, 20)}`
              return parts.flatMap((el) => {
                const a = el.getBoundingClientRect()
                const out = a.left < frame.left - 1 || a.right > right + 1
                  || a.bottom > frame.bottom + 1
                const over = parts.find((other) => {
                  const b = other.getBoundingClientRect()
                  return !el.contains(other) && !other.contains(el)
                    && Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2
                    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2
                })
                return out ? [name(el)] : over ? [`${name(el)} and ${name(over)}`] : []
              })
            }"""
        )
