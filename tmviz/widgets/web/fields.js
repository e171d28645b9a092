// @ts-check
// The fields for the x and y of the selected point.
import {h} from "./dom.js"

const DIGITS = 7  // of a coordinate, relative to the size of its shape

/**
 * @typedef {{side: number, i: number}} Selected
 * @typedef {object} FieldsPage
 * @property {Selected | null} selected
 * @property {{holds(name: string): boolean}} wire
 * @property {(kind: string, side: number, value: object) => void} edit
 * @property {(text: string, tone: string) => void} say
 */

export class Fields {
  /** @param {FieldsPage} page */
  constructor(page) {
    this.page = page
    /** @type {Selected & {axis: number} | null} What is being typed, and has not been sent. */
    this.typing = null
    /** @type {Selected | null} */
    this.shown = null
    this.inputs = ["x", "y"].map((name, axis) => /** @type {HTMLInputElement} */ (h("input", {
      type: "number", step: "any", "aria-label": name,
      oninput: () => {
        this.typing = page.selected && {...page.selected, axis}
      },
      onchange: () => this.send(),
      onblur: () => this.send(),
      onkeydown: (/** @type {KeyboardEvent} */ {key}) => key === "Enter" && this.send(),
    })))
    this.labels = this.inputs.map((input) => h("label", {}, input.ariaLabel, input))
  }

  // Only the typed coordinate goes, as Python may have changed the other meanwhile.
  send() {
    if (!this.typing) return
    const {side, i, axis} = this.typing, number = this.inputs[axis].valueAsNumber
    this.typing = null
    if (Number.isFinite(number)) this.page.edit("typed", side, {i, axis, number})
    else this.page.say(`That is no number, so ${"xy"[axis]} stays as it was.`, "error")
  }

  discard() {
    this.typing = null
  }

  /**
   * @param {number[]} z The selected point.
   * @param {number} size Of its shape.
   */
  show(z, size) {
    const {selected, wire} = this.page
    const same = selected?.side === this.shown?.side && selected?.i === this.shown?.i
    this.shown = selected
    if (same && wire.holds("typed")) return  // z is from before
    this.inputs.forEach((input, axis) => {
      const digits = DIGITS + Math.max(0, Math.floor(Math.log10(Math.abs(z[axis]) / size)))
      const text = `${Number(z[axis].toPrecision(Math.min(17, digits || DIGITS)))}`
      if (this.typing?.axis === axis) return
      if (input.value !== text && input.valueAsNumber !== z[axis]) {
        input.value = text
        if (input.matches(":focus")) input.select()  // as after Tab, so that typing replaces it
      }
      input.style.width = `${Math.max(7, input.value.length) + 6}ch`
    })
  }
}
