// Messages to Python, one at a time. Those that wait can be merged, so a drag never piles up.
import {partsOf} from "./parts.js"

const LATE = 3000  // milliseconds without an answer, after which the page says so

export class Wire {
  constructor(send, changed) {
    Object.assign(this, {send, changed, name: Math.random().toString(36).slice(2), count: 0})
    this.clear()
  }

  clear() {
    clearTimeout(this.timer)
    this.queue = []  // the first is on its way
    this.late = false
  }

  post(name, value, merge) {
    const last = this.queue.at(-1)
    if (merge && this.queue.length > 1 && last.do === name) {
      last.value = merge(last.value, value)
      return
    }
    const parts = partsOf(this.name, value)
    this.queue.push(...parts, parts.length ? {do: name, parts: this.name} : {do: name, value})
    if (!last) this.launch()
  }

  launch() {
    this.queue[0].id = `${this.name} ${++this.count}`
    this.timer = setTimeout(() => this.changed(this.late = true), LATE)
    this.send(JSON.stringify(this.queue[0]))
  }

  // Other pages may share the connection. Returns whether the answer was for this one.
  heard(id) {
    if (id !== this.queue[0]?.id) return false
    clearTimeout(this.timer)
    this.late = false
    this.queue.shift()
    if (this.queue.length) this.launch()
    return true
  }

  // How much of a long message has gone, if one is on its way.
  get sent() {
    return this.queue[0]?.done
  }

  holds(name) {
    return this.queue.some((message) => message.do === name)
  }

  // Whether Python has yet to hear of something that can change the picture.
  get ahead() {
    return this.queue.some((message) => !["hover", "angles"].includes(message.do))
  }
}
