// What the panes for plots and for solids share: a title, a colour bar, and the wheel's zoom.
import {h} from "./dom.js"

const PARKED = 12  // pixels that a pointer must move before a wheel that scrolled the page can zoom

// A reader who scrolls through a notebook comes to rest on a picture by chance.
let wheeled = null, parked = null
const passively = {capture: true, passive: true}
addEventListener("wheel", ({clientX, clientY}) => wheeled = [clientX, clientY], passively)
addEventListener("scroll", () => parked = wheeled, passively)
addEventListener("pointerdown", () => parked = wheeled = null, passively)
addEventListener("pointermove", ({clientX, clientY}) => {
  if (wheeled && apart([clientX, clientY], wheeled) > PARKED) parked = wheeled = null
}, passively)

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
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1), pinch = event.ctrlKey
    const scrolls = parked || (!this.zoom && pixels >= 0)
    if (scrolls && !pinch) return
    event.preventDefault()
    this.magnify(Math.exp(-pixels / (pinch ? 100 : 400)), this.place(event))
  }
}

export function apart([ax, ay], [bx, by]) {
  return Math.hypot(ax - bx, ay - by)
}
