// A shape's outline and points, over a pane's picture. They follow the pointer with no round trip.
import {arrange, colour, h, markColour, polyline, write} from "./dom.js"

export const SLOP = 4  // pixels that a pointer may stray in a click
const EDGE = {mouse: 8, touch: 14}  // pixels within which a click is on an edge
const STEP = 4  // pixels by which an arrow key moves a point, and five times as many with Shift
const HEAD = 0.8  // an arrowhead's length, in the size of the type
const HEADS = 20  // arrowheads stand this many of their lengths apart
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}

export function pointName({noun, vertices}, i, number) {
  return number == null ? "vertex with no number" : `${i < vertices ? noun : "landmark"} ${number}`
}

// The point of a polyline that is nearest to another, if that is less than `least` away.
function nearest(path, [x, y], least = Infinity) {
  let best = null
  for (let i = 1; i < path.length; i++) {
    const [ax, ay] = path[i - 1], [dx, dy] = [path[i][0] - ax, path[i][1] - ay]
    const t = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy)))
    const foot = [ax + t * dx, ay + t * dy], distance = Math.hypot(foot[0] - x, foot[1] - y)
    if (distance < least) [best, least] = [foot, distance]
  }
  return best
}

function nearestOf(paths, z, least = Infinity) {
  const away = ([x, y]) => Math.hypot(x - z[0], y - z[1])
  return paths.map((path) => nearest(path, z, least)).filter(Boolean).sort((a, b) => away(a) - away(b))[0]
}

// Arrowheads along a way, each after a break in the line; one in the middle of a short way.
function* arrowheads(way, size) {
  const along = [0]
  way.slice(1).forEach(([x, y], i) => along.push(along[i] + Math.hypot(x - way[i][0], y - way[i][1])))
  const at = (s) => {
    const i = along.findIndex((length) => length > s), t = (s - along[i - 1]) / (along[i] - along[i - 1])
    return way[i].map((value, axis) => t * value + (1 - t) * way[i - 1][axis])
  }
  const total = along.at(-1), count = Math.max(1, Math.round(total / size / HEADS))
  const half = Math.min(size, total / 3) / 2
  for (let k = 0; k < count && total > 1; k++) {
    const middle = total * (k + 0.5) / count, [x, y] = at(middle - half), tip = at(middle + half)
    const [dx, dy] = [(tip[1] - y) / 2, (x - tip[0]) / 2]
    yield* [null, [x + dx, y + dy], tip, [x - dx, y - dy]]
  }
}

// Where point i goes for z: if it is a mark that slides, onto the outline between its neighbours.
export function along({constraint, curves, vertices, points, outline, marks}, i, z) {
  if (!constraint || i >= vertices) return z
  if (constraint === "axis") return [z[0], 0]
  if (constraint === "curves") return nearestOf(curves, z) ?? z
  if (constraint === "circle") return Math.hypot(...z) ? z.map((value) => value / Math.hypot(...z)) : points[i]
  if (marks.length === 1) return nearest([...outline, outline[0]], z) ?? z
  const n = outline.length, ahead = marks.map((m) => (m - marks[i] + n) % n).filter(Boolean)
  const first = marks[i] + Math.max(...ahead), length = n + Math.min(...ahead) - Math.max(...ahead)
  return nearest(Array.from({length: length + 1}, (_, k) => outline[(first + k) % n]), z) ?? z
}

// A ring of points as closed polylines: two if its last `hole` points are an inner boundary.
export function loops(ring, hole) {
  const parts = hole ? [ring.slice(0, -hole), ring.slice(-hole)] : [ring]
  return parts.map((part) => [...part, part[0]])
}

export class Handles {
  constructor(pane) {
    this.pane = pane
    this.page = pane.page
    this.svg = h("svg", {class: "outline"})
    this.buttons = h("div", {class: "handles"})
    this.made = new Map()
  }

  // The shape's points, with the one in hand where the hand has it.
  get points() {
    const {held} = this.page, {side, shape} = this.pane
    return shape.points.map((z, i) => held?.side === side && held.i === i ? held.z : z)
  }

  draw() {
    const {shape} = this.pane
    if (!shape) {
      this.svg.replaceChildren()
      this.buttons.replaceChildren()
      return this.made.clear()
    }
    const pixels = this.points.map((z) => z && this.pane.pixel(z))
    this.svg.replaceChildren(...this.lines(shape, pixels))
    const made = new Map(shape.handles.map(([i]) => [i, this.made.get(i) ?? this.button(i)]))
    for (const [i, number] of shape.handles) this.dress(made.get(i), i, number, pixels[i])
    arrange(this.buttons, [...made.values()])
    this.made = made
  }

  *lines({closed, vertices, outline, hole, red, trails}, pixels) {
    const ring = outline?.map((z) => this.pane.pixel(z)) ?? pixels.slice(0, vertices)
    const path = (points, name, stroke) =>
      h("path", {d: polyline(points), class: name, style: `stroke:${stroke}`})
    const parts = loops(ring, hole), ahead = parts.flatMap((part) => part.slice(1))
    for (const part of closed ? parts : []) yield path(part, "edges", colour("ink"))
    for (const e of red) yield path([ring[e], ahead[e]], "crossing", colour("red"))
    for (const [k, [i, trail]] of trails.entries()) {
      const way = trail.map((z) => this.pane.pixel(z))
      if (k === trails.findLastIndex(([j]) => j === i)) way.push(pixels[i])  // it may be in hand
      const strokes = [...way, ...arrowheads(way, HEAD * this.page.look.size)]
      yield path(strokes, "casing", colour("ink"))
      yield path(strokes, "trail", markColour(i))
    }
  }

  dress(button, i, number, [x, y]) {
    const {shape, side, plot, width, height} = this.pane, {selected, look} = this.page
    const [dx, dy] = shape.banks?.[number] ?? [0, 0]  // a point on a slit stands on its own bank
    const inside = i >= shape.vertices || !shape.boundary
    const style = shape.roles ? "numbers" : plot.marks  // points of Teichmüller space are no marks
    const small = style === "dots inside" ? inside : style !== "numbers"
    write(button, `${number ?? ""}`)
    button.ariaLabel = `${shape.name} ${pointName(shape, i, number)}`.trim()
    button.className = [
      "handle", number == null && "bare", small && "dot", style === "hidden" && "unseen",
      plot.poles.includes(number) && "pole", shape.roles && shape.roles[i] !== "orange" && "plain",
      selected?.side === side && selected.i === i && "selected",
    ].filter(Boolean).join(" ")
    button.style.cssText = `left:${x + dx * look.size * 0.8}px; top:${y - dy * look.size * 0.8}px;`
      + (number == null ? "" : `background:${shape.roles ? colour(shape.roles[i]) : markColour(number)}`)
    button.hidden = !(x > -1 && x < width + 1 && y > -1 && y < height + 1)
      && this.page.held?.i !== i
  }

  button(i) {
    const {page, pane} = this
    let grab = null
    const end = (event, dropped) => {
      if (grab?.id !== event.pointerId) return
      if (page.held?.active) dropped ? page.drop() : page.cancel()
      else if (dropped && !grab.moved && ["delete", "mark", "choose"].includes(pane.shape.tool)) {
        page.edit(pane.shape.tool, pane.side, {i})
      }
      if (grab.moved) page.select(null)  // so that the hint comes back
      grab = null
    }
    const button = h("button", {
      onfocus: () => page.select({side: pane.side, i}),
      onpointerdown(event) {
        if (event.button !== 0 || !event.isPrimary) return
        event.stopPropagation()
        const [x, y] = pane.place(event), [px, py] = pane.pixel(pane.shape.points[i])
        grab = {id: event.pointerId, x, y, dx: px - x, dy: py - y}
        button.setPointerCapture(event.pointerId)
        button.focus({preventScroll: true})
        page.select({side: pane.side, i})
      },
      onpointermove: (event) => {
        event.stopPropagation()
        if (grab?.id !== event.pointerId) return pane.unhover()
        if (grab.moved && !page.held?.active) return  // Escape has ended this drag
        const [x, y] = pane.place(event)
        grab.moved ||= Math.hypot(x - grab.x, y - grab.y) >= SLOP
        if (grab.moved) this.lead(i, [x + grab.dx, y + grab.dy])
      },
      onpointerup: (event) => end(event, true),
      onpointercancel: (event) => end(event, false),
      onkeydown: (event) => this.key(i, event),
      onkeyup: ({key}) => key in ARROWS && !grab && page.drop(),
      onblur: () => grab || page.drop(),
    })
    return button
  }

  key(i, event) {
    const {page, pane} = this, arrow = ARROWS[event.key]
    if (arrow) {
      const step = pane.shape.snap * pane.unit || STEP * (event.shiftKey ? 5 : 1)
      const z = this.points[i], [x, y] = pane.pixel(z)
      const moved = this.rounded([x + arrow[0] * step, y - arrow[1] * step])
      page.drag(pane.side, i, moved.map((value, axis) => arrow[axis] ? value : z[axis]))
    } else if (["Delete", "Backspace"].includes(event.key)) {
      if (!event.repeat) page.edit("delete", pane.side, {i})
    } else return
    event.preventDefault()
  }

  lead(i, pixel) {
    this.page.drag(this.pane.side, i, this.rounded(pixel))
  }

  // The point at a pixel, kept within the pane, to no more digits than a pointer can mean.
  rounded([x, y]) {
    const {width, height, unit, shape} = this.pane, margin = this.page.look.size
    const within = (value, most) => Math.max(margin, Math.min(most - margin, value))
    const grid = shape.snap || 10 ** Math.floor(Math.log10(1 / unit))
    return this.pane.point([within(x, width), within(y, height)])
      .map((value) => +(Math.round(value / grid) * grid).toPrecision(15))
  }

  // The point of the boundary that a pointer is on, if it is on one and clear of the handles.
  onEdge([x, y], pointerType) {
    const {constraint, curves, closed, vertices, points, handles, outline, hole} = this.pane.shape
    const pixels = points.map((z) => z && this.pane.pixel(z)), axis = this.pane.pixel([0, 0])[1]
    const ring = outline?.map((z) => this.pane.pixel(z)) ?? pixels.slice(0, vertices)
    const paths = constraint === "axis" ? [[[0, axis], [this.pane.width, axis]]]
      : curves?.map((curve) => curve.map((z) => this.pane.pixel(z)))
      ?? (closed && !pixels.includes(null) ? loops(ring, hole) : [])
    const best = nearestOf(paths, [x, y], EDGE[pointerType] ?? EDGE.mouse)
    const crowded = ([i]) => Math.hypot(pixels[i][0] - best[0], pixels[i][1] - best[1]) < EDGE.touch
    return best && !handles.some(crowded) ? best : null
  }
}
