// Below the pictures: what they show or what is wrong, and what the pointer can do.
import {Row} from "./controls.js"
import {around, arrange, colour, h, write} from "./dom.js"
import {pointName} from "./handles.js"

const DIGITS = 7  // of a coordinate, relative to the size of its shape

export class Footer {
  constructor(page) {
    this.page = page
    this.buttons = new Row(page, "mends")
    this.key = h("div", {class: "key"})
    this.words = h("span", {class: "words"})
    this.progress = h("progress")
    this.line = h("div", {class: "line"})
    this.hint = h("div", {class: "hint"})
    this.fields = ["x", "y"].map((name, axis) => h("input", {
      type: "number", step: "any", "aria-label": name, onchange: () => this.typed(axis),
    }))
    const edit = (kind) => () => {
      page.root.focus({preventScroll: true})  // this button may go, and the keys must go on working
      page.edit(kind, page.selected.side, {i: page.selected.i})
    }
    this.point = h("div", {class: "point"},
      this.name = h("span"),
      h("label", {}, "x", this.fields[0]), h("label", {}, "y", this.fields[1]),
      h("button", {onclick: edit("delete")}, "Delete"),
      this.mark = h("button", {onclick: edit("mark")}))
    this.el = h("footer", {}, this.line, this.hint, this.point)
  }

  show({text, tone, buttons, fraction, extra}, {hint, key}) {
    write(this.words, text)
    this.line.className = `line ${tone ?? ""}`
    this.line.role = tone === "error" ? "alert" : tone ? "status" : null
    if (fraction == null) this.progress.removeAttribute("value")
    else this.progress.value = fraction
    this.buttons.show(buttons)
    const parts = [this.words, tone === "busy" && this.progress, extra, this.buttons.el]
    arrange(this.line, parts.filter(Boolean))
    write(this.hint, hint ?? "")
    this.showPoint()
    if (key !== this.entries) {
      this.key.replaceChildren(...(this.entries = key).map(([sign, role, label]) =>
        h("span", {}, h("b", {style: `color:${colour(role)}`}, sign), ` ${label}`)))
    }
  }

  showPoint() {
    const {selected, held, state} = this.page
    this.el.classList.toggle("dragging", !!held?.active)
    this.point.hidden = !(this.hint.hidden = !!selected)
    if (!selected) return
    const shape = state[`shape${selected.side}`], {i} = selected
    const [, number] = shape.handles.find(([j]) => j === i)
    const name = `${shape.name} ${pointName(shape, i, number)}`.trim()
    write(this.name, name[0].toUpperCase() + name.slice(1))
    write(this.mark, number == null ? "Mark" : "Unmark")
    this.mark.title = "Only a marked vertex has a number, and must go to its partner"
    this.mark.hidden = shape.kind !== "Polygon" || i >= shape.vertices || !!shape.outline
    const z = held?.z ?? shape.points[i], key = `${name} ${z}`
    const [x0, y0, x1, y1] = around(shape.points), size = Math.max(x1 - x0, y1 - y0)
    for (const [k, field] of key === this.shown ? [] : this.fields.entries()) {
      const digits = DIGITS + Math.max(0, Math.floor(Math.log10(Math.abs(z[k]) / size)))
      field.value = +z[k].toPrecision(Math.min(17, digits || DIGITS))
      field.style.width = `${Math.max(7, field.value.length) + 6}ch`
    }
    this.shown = key
  }

  typed(axis) {
    const {page} = this, value = this.fields[axis].valueAsNumber
    this.shown = null
    if (!page.selected || !Number.isFinite(value)) return page.render()
    const {side, i} = page.selected, z = page.held?.z ?? page.state[`shape${side}`].points[i]
    page.drag(side, i, z.map((old, k) => k === axis ? value : old))
    page.drop()
  }
}
