// A pane that shows a solid. A drag turns all of a page's solids together, with no help from Python.
import {h, write} from "./dom.js"
import {Solid} from "./solid.js"
import {Viewport, apart} from "./viewport.js"

const SWEEP = 200  // degrees for a drag across the pane's shorter side
const NUDGE = 10  // degrees for an arrow key
const MOST = 1.5e6  // pixels of a canvas, which a laptop fills in about 30 ms
const CLOSEST = 20  // zoom, at which single faces have long been plain

export class Turntable extends Viewport {
  constructor(page) {
    super(page, h("div", {class: "area turning", tabindex: 0, role: "img"}))
    this.area.append(this.canvas = h("canvas", {class: "paper"}))
    this.area.addEventListener("keydown", (event) => this.keydown(event))
  }

  show(plot) {
    const drawn = [plot, this.page.look, this.page.angles]
    if (drawn.every((part, i) => part === this.drawn?.[i])) return
    if (plot !== this.plot) this.solid = new Solid(plot)
    Object.assign(this, {plot, drawn})
    write(this.title, plot.title)
    this.area.ariaLabel = `${plot.title} A surface in space, which the arrow keys turn.`
    this.showScale(plot.scale)
    this.draw()
  }

  draw() {
    const {canvas, area: {clientWidth: width, clientHeight: height}, page: {angles, look}} = this
    if (!width || !height) return
    const density = Math.min(2, Math.sqrt(MOST / width / height))
    const size = [width, height].map((pixels) => Math.round(pixels * density))
    if (size[0] !== canvas.width || size[1] !== canvas.height) [canvas.width, canvas.height] = size
    const {factor, shift: [x, y]} = this.zoom ?? {factor: 1, shift: [0, 0]}
    const unit = factor * (Math.min(width, height) / 2 - 0.8 * look.size)
    this.solid.draw(canvas, {angles, unit, centre: [width / 2 + x, height / 2 + y]}, density, look)
    this.el.classList.toggle("zoomed", !!this.zoom)
  }

  // About a pixel, which stays where it is.
  magnify(ratio, [x, y]) {
    const {factor: old, shift} = this.zoom ?? {factor: 1, shift: [0, 0]}
    const factor = Math.min(CLOSEST, old * ratio), at = [x - this.area.clientWidth / 2, y - this.area.clientHeight / 2]
    this.zoomTo(factor > 1.001 ? {factor, shift: at.map((c, k) => c + (shift[k] - c) * factor / old)} : null)
  }

  turn(right, up) {
    const {page} = this, wrapped = (angle) => angle - 360 * Math.round(angle / 360)
    const [turn, tilt] = page.angles, upright = Math.abs(tilt) <= 90 ? 1 : -1
    page.angles = [wrapped(turn + upright * right), wrapped(tilt + up)]
    page.showPlots()
  }

  // Python needs the angles only for its stills.
  report() {
    if (!this.page.lost) this.page.wire.post("angles", this.page.angles, (_, newer) => newer)
  }

  pointerdown(event) {
    if (event.button !== 0) return
    this.fingers.set(event.pointerId, this.place(event))
    this.area.setPointerCapture(event.pointerId)
  }

  pointermove(event) {
    const at = this.place(event), from = this.fingers.get(event.pointerId)
    if (!from) return
    const other = [...this.fingers.values()].find((place) => place !== from)
    const rate = SWEEP / Math.min(this.area.clientWidth, this.area.clientHeight) / (this.zoom?.factor ?? 1)
    this.fingers.set(event.pointerId, at)
    if (other) this.magnify(apart(at, other) / apart(from, other) || 1, other)
    else this.turn(rate * (at[0] - from[0]), rate * (from[1] - at[1]))
  }

  pointerup(event) {
    if (this.fingers.delete(event.pointerId)) this.report()
  }

  pointercancel(event) {
    this.pointerup(event)
  }

  keydown(event) {
    const way = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}[event.key]
    if (!way) return
    event.preventDefault()
    this.turn(NUDGE * way[0], NUDGE * way[1])
    this.report()
  }
}
