// What the panes for plots and for solids share: a title, a colour bar, and the wheel's zoom.
import {h} from "./dom.js"

const NOTCH = 30  // pixels, at most, that count for one event with Ctrl: a pinch sends less, a wheel more

// A wheel must scroll a lesson, whatever is under the pointer. The app or an export may have nothing
// to scroll; but in a frame, an export cannot tell.
const scrolls = (page) =>
  !(page.visit || page.host.exported) || window !== top || document.documentElement.scrollHeight > innerHeight

// A subclass has `draw`, `magnify`, and a method for each of the pointer's events in its `area`.
export class Viewport {
  constructor(page, area) {
    Object.assign(this, {page, area, fingers: new Map(), zoom: null})
    const reset = h("button", {class: "reset", onclick: () => this.zoomTo(null)}, "Reset zoom")
    this.el = h("figure", {class: "pane", "data-side": ""},
      h("figcaption", {}, this.title = h("span"), reset),
      h("div", {class: "frame"}, area, this.bar = h("div", {class: "scale"})))
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel", "wheel"]) {
      area.addEventListener(type, (event) => this[type](event), {passive: false})
    }
    // One finger scrolls the page, and two are ours.
    const pinch = (event) => event.touches.length > 1 && event.preventDefault()
    area.addEventListener("touchmove", pinch, {passive: false})
    new ResizeObserver(() => this.plot && this.draw()).observe(area)
  }

  showScale(scale) {
    const key = JSON.stringify(scale)
    if (key === this.scaleKey) return
    this.scaleKey = key
    this.el.classList.toggle("scaled", !!scale)
    const ticks = scale?.ticks ?? []
    this.el.style.setProperty("--letters", Math.max(0, ...ticks.map(([, text]) => text.length)))
    this.bar.replaceChildren(...ticks.map(
      ([share, text]) => h("span", {style: `bottom:${100 * share}%`}, text)))
    this.bar.style.background = scale ? `linear-gradient(to top, ${scale.colours})` : ""
  }

  place({clientX, clientY}) {
    const {x, y} = this.area.getBoundingClientRect()
    return [clientX - x, clientY - y]
  }

  zoomTo(zoom) {
    this.zoom = zoom
    this.draw()
  }

  wheel(event) {
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1), pinch = event.ctrlKey || event.metaKey
    if (!pinch && scrolls(this.page)) return
    event.preventDefault()
    const amount = pinch ? Math.max(-NOTCH, Math.min(NOTCH, pixels)) / 100 : pixels / 400
    this.magnify(Math.exp(-amount), this.place(event))
  }
}

export function apart([ax, ay], [bx, by]) {
  return Math.hypot(ax - bx, ay - by)
}
