// Below the pictures: what they show or what is wrong, and what the pointer can do.
import {Row} from "./controls.js"
import {around, arrange, colour, h, write} from "./dom.js"
import {Fields} from "./fields.js"
import {pointName} from "./handles.js"

export class Footer {
  constructor(page) {
    this.page = page
    this.buttons = new Row(page, "mends")
    this.key = h("div", {class: "key"})
    this.words = h("span", {class: "words"})
    this.caption = h("span", {class: "caption"})
    this.progress = h("progress")
    this.line = h("div", {class: "line"})
    this.hint = h("div", {class: "hint"})
    this.fields = new Fields(page)
    const edit = (kind) => () => {
      page.root.focus({preventScroll: true})  // this button may go, and the keys must go on working
      page.edit(kind, page.selected.side, {i: page.selected.i})
    }
    this.point = h("div", {class: "point"},
      this.name = h("span"),
      this.fields.labels,
      this.remove = h("button", {onclick: edit("delete")}, "Delete"),
      this.mark = h("button", {onclick: edit("mark")}))
    this.el = h("footer", {}, this.line, this.hint, this.point)
  }

  show({text, tone, buttons, fraction, extra, caption}, {hint, key}) {
    this.holdStill(!!this.page.held?.active)
    const news = text !== this.words.textContent
    write(this.words, text)
    write(this.caption, caption ?? "")
    this.line.className = `line ${tone ?? ""}`
    this.line.role = tone === "error" ? "alert" : tone ? "status" : null
    if (fraction == null) this.progress.removeAttribute("value")
    else this.progress.value = fraction
    this.buttons.show(buttons)
    const parts = [this.words, tone === "busy" && this.progress, extra, this.buttons.el, caption && this.caption]
    arrange(this.line, parts.filter(Boolean))
    write(this.hint, caption ? "" : hint ?? "")
    this.showPoint()
    if (news && this.page.pressed && (tone === "error" || tone === "note")) this.reveal()
    if (key !== this.entries) {
      this.key.replaceChildren(...(this.entries = key).map(([sign, role, label]) =>
        h("span", {}, h("b", {style: `color:${colour(role)}`}, sign), ` ${label}`)))
    }
  }

  // The answer to an action may be below the screen. It does not call back a reader who has left.
  reveal() {
    const {top, bottom} = this.page.root.getBoundingClientRect()
    if (top < innerHeight && bottom > 0) this.line.scrollIntoView({block: "nearest"})
    this.page.pressed = false
  }

  // In a drag, a line that stands above the pictures must not push them about.
  holdStill(dragging) {
    if (dragging === this.el.classList.contains("dragging")) return
    if (dragging) this.el.style.setProperty("--line", `${this.line.offsetHeight}px`)
    this.el.classList.toggle("dragging", dragging)
  }

  showPoint() {
    const {selected, held, state} = this.page
    this.point.hidden = !(this.hint.hidden = !!selected)
    if (!selected) return
    const shape = state[`shape${selected.side}`], {i} = selected
    const [, number] = shape.handles.find(([j]) => j === i)
    const name = `${shape.name} ${pointName(shape, i, number)}`.trim()
    write(this.name, name[0].toUpperCase() + name.slice(1))
    write(this.mark, number == null ? "Mark" : "Unmark")
    this.mark.title = "Only a marked vertex has a number, and must go to its partner"
    this.remove.hidden = !!shape.fixed
    this.mark.hidden = !shape.markable || i >= shape.vertices
    const [x0, y0, x1, y1] = around(shape.points)
    this.fields.show(held?.z ?? shape.points[i], Math.max(x1 - x0, y1 - y0) || 1)
  }
}
