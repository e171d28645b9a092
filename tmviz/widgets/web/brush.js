// @ts-check
// The brush over a pane. It shows a stroke at once, and sends its points to Python: piece by piece
// for a MuPainter, and as a whole for a curve, which may be drawn on either side.

/** @typedef {[number, number]} Point */
/** @typedef {{id: string, path: Point[], end: "done" | "cancel" | null}} Piece */
/**
 * What a brush needs of its pane. `end` is 0 for the source's pane.
 * @typedef {object} Canvas
 * @property {HTMLElement} area
 * @property {number | null} end
 * @property {number} unit
 * @property {(pixel: Point) => Point} point
 * @property {(event: PointerEvent) => Point} place
 * @property {{
 *   state: {brush?: {radius: number, whole?: boolean} | null},
 *   root: HTMLElement,
 *   act<T>(name: string, value: T, merge?: (older: T, newer: T) => T): void,
 * }} page
 */

const SVG = "http://www.w3.org/2000/svg"
const SPACING = 3  // pixels between the points of a stroke, at least
const CLICK = 3  // points; a curve with no more was meant as a click

/** Join the pieces that wait for Python, so that it draws once for all of them.
 * @type {(older: Piece[], newer: Piece[]) => Piece[]} */
const joinPieces = (older, [piece]) => {
  const last = older[older.length - 1]
  if (last.id !== piece.id) return [...older, piece]
  return [...older.slice(0, -1), {...piece, path: [...last.path, ...piece.path]}]
}

export class Brush {
  /** @param {Canvas} pane */
  constructor(pane) {
    this.pane = pane
    this.svg = document.createElementNS(SVG, "svg")
    this.svg.classList.add("brush")
    this.trail = this.svg.appendChild(document.createElementNS(SVG, "polyline"))
    this.ring = this.svg.appendChild(document.createElementNS(SVG, "circle"))
    /** @type {{id: string, pointer: number, pixels: Point[]} | null} */
    this.stroke = null
    pane.area.addEventListener("pointerleave", () => this.draw(null))
  }

  get active() {
    return this.whole ? this.pane.end !== null : this.pane.end === 0 && !!this.pane.page.state.brush
  }

  get whole() {
    return !!this.pane.page.state.brush?.whole
  }

  /** Begin a stroke with the first finger. A second one calls it off, and zooms.
   * @param {PointerEvent} event */
  down(event) {
    if (this.stroke) return this.finish("cancel")
    if (!this.active || !event.isPrimary) return
    const at = this.pane.place(event)
    this.stroke = {id: Math.random().toString(36).slice(2), pointer: event.pointerId, pixels: [at]}
    this.pane.page.root.focus({preventScroll: true})  // so that Ctrl+Z reaches the page
    this.send([at], null)
    this.draw(at)
  }

  /** Return whether the event belongs to a stroke.
   * @param {PointerEvent} event */
  move(event) {
    if (!this.active) return false
    const at = this.pane.place(event), {stroke} = this
    if (stroke?.pointer === event.pointerId) {
      const [x, y] = stroke.pixels[stroke.pixels.length - 1]
      if (Math.hypot(at[0] - x, at[1] - y) >= SPACING) {
        stroke.pixels.push(at)
        this.send([at], null)
      }
    }
    this.draw(stroke || event.pointerType !== "touch" ? at : null)
    return !!stroke
  }

  /** End the stroke, if there is one, and return whether there was. A click is left to the pane.
   * @param {"done" | "cancel"} end */
  finish(end) {
    if (!this.stroke) return false
    const {pane, whole, stroke: {pixels}} = this, isClick = whole && pixels.length <= CLICK
    if (whole && !isClick && end === "done") {
      pane.page.act("curve", {side: pane.end, path: pixels.map((p) => pane.point(p))})
    }
    this.send([], end)
    this.stroke = null
    this.draw(null)
    return !isClick
  }

  /** @param {Point[]} pixels @param {Piece["end"]} end */
  send(pixels, end) {
    const {pane, stroke} = this
    if (!stroke || this.whole) return
    pane.page.act("paint", [{id: stroke.id, path: pixels.map((p) => pane.point(p)), end}], joinPieces)
  }

  /** Show the stroke so far, and the brush's outline at a pixel.
   * @param {Point | null} at */
  draw(at) {
    const {pane, ring} = this, radius = at ? (pane.page.state.brush?.radius ?? 0) * pane.unit : 0
    this.trail.setAttribute("points", this.stroke?.pixels.join(" ") ?? "")
    const [cx, cy] = at ?? [0, 0]
    for (const [name, value] of Object.entries({cx, cy, r: radius})) ring.setAttribute(name, `${value}`)
  }
}
