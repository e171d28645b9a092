// What is folded away: the rarer controls, the help and the gallery. None of them covers a picture.
import {Row} from "./controls.js"
import {around, colour, h, markColour, padded, polyline} from "./dom.js"
import {loops} from "./handles.js"

const HELP = {
  "What this is": [
    "Of all maps from the source to the target that take each numbered point to its partner, the "
    + "Teichmüller map distorts angles least.",
    "It takes small circles to ellipses, all of one axis ratio K. So K = 1 means conformal. "
    + "Also k = |μ| = (K − 1)/(K + 1), and the Teichmüller distance is ½ log K.",
  ],
  "Mouse and touch": [
    "Drag a point. Click an edge to add a vertex to both shapes. Double-click inside for a "
    + "landmark in both. Click a point to type its place, or to delete it.",
    "Zoom with Ctrl and the wheel, or two fingers, and then drag to look around.",
  ],
  "Your own shapes": [
    "Drop two files on the page, or choose them with Open: pictures, SVG, GeoJSON or rows of x, y. "
    + "Opened one by one, the first is the source and the second the target. "
    + "A file that is dropped on a shape replaces it.",
  ],
  "Keys": [
    "Tab reaches a point, the arrows move it (further with Shift), and Delete deletes it. "
    + "Ctrl+Z undoes, Ctrl+Shift+Z redoes, and Escape calls off a drag.",
  ],
}

const unbroken = (text) => text  // keeps a formula on one line
  .replace(/ ([=+−]) /g, "\u00a0$1\u00a0").replace("|μ|", "|\u2060μ\u2060|")

export class Drawers {
  constructor(page) {
    this.page = page
    this.more = new Row(page, "more")
    this.parts = {
      more: h("aside", {}, this.more.el),
      help: h("aside", {class: "help"}),
      gallery: h("div", {class: "gallery"}),
    }
    this.openers = {}
    this.open(null)
  }

  opener(name, label, sign = label) {
    const onclick = () => this.open(this.opened === name ? null : name)
    const look = {"aria-label": label, "aria-expanded": "false", title: sign !== label && label}
    return this.openers[name] = h("button", {...look, onclick}, sign)
  }

  open(name) {
    this.opened = name
    for (const [key, part] of Object.entries(this.parts)) {
      part.hidden = key !== name
      if (this.openers[key]) this.openers[key].ariaExpanded = key === name
    }
    const {gallery} = this.parts
    this.page.root?.classList.toggle("browsing", name === "gallery")
    if (name === "gallery" && !gallery.children.length) {
      gallery.append(...this.page.state.gallery.map((example) => this.card(example)))
    }
  }

  // The help of the present view, and then that of an Explorer.
  showHelp(own, explorer) {
    const topics = {...own, ...explorer && HELP}, key = JSON.stringify(topics)
    this.openers.help.hidden = !(own || explorer)
    if (key === this.helpKey) return
    this.helpKey = key
    this.parts.help.replaceChildren(...Object.entries(topics).flatMap(
      ([title, texts]) => [h("h3", {}, title), ...texts.map((text) => h("p", {}, unbroken(text)))]))
  }

  // The gallery hides the line in which an action is answered.
  closeGallery() {
    if (this.opened === "gallery") this.open(null)
  }

  card({name, words, shapes}) {
    const onclick = () => {
      this.page.root.focus({preventScroll: true})
      this.page.act("examples", name)
    }
    const [source, target] = shapes.map(thumbnail)
    return h("button", {class: "card", "aria-label": name, "aria-description": words, onclick},
      h("span", {class: "pair"}, source, "→", target), h("b", {}, name), h("span", {}, unbroken(words)))
  }
}

function thumbnail({closed, boundary, vertices, points, outline, hole, handles, trails}) {
  const ring = outline ?? points.slice(0, vertices)
  const [x0, y0, x1, y1] = padded(around([...ring, ...trails.flatMap(([, way]) => way)]), 0.12)
  const size = Math.max(x1 - x0, (y1 - y0) * 1.25)
  const pixel = ([x, y]) => [(x - (x0 + x1) / 2) * 100 / size, ((y0 + y1) / 2 - y) * 100 / size]
  const path = (z, end, style) => h("path", {d: polyline(z.map(pixel)) + end, style})
  const dot = ([i, number]) => {
    const [cx, cy] = pixel(points[i]), fill = number == null ? colour("paper") : markColour(number)
    return h("circle", {cx, cy, r: number == null ? 3 : 4.5, style: `fill:${fill}`})
  }
  return h("svg", {viewBox: "-50 -40 100 80", class: boundary ? "" : "plane"},
    closed && loops(ring, hole).map((part, i) => path(part, "Z", `fill:${colour(i ? "paper" : "land")}`)),
    trails.map(([i, way]) => path(way, "", `stroke:${markColour(i)}; stroke-width:3`)),
    handles.map(dot))
}
