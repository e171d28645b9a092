// The controls that Python describes, as the browser's own buttons, lists and sliders.
import {arrange, bytesOf, h, write} from "./dom.js"

const LIMIT = 100  // MB of files at once, which is the most that a saved Explorer can have

export class Row {
  constructor(page, name) {
    this.page = page
    this.el = h("div", {class: `row ${name}`})
    this.made = new Map()
  }

  show(controls = []) {
    const made = new Map()
    for (const control of controls) {
      const key = JSON.stringify([control.kind, control.name, control.options])
      const part = this.made.get(key) ?? KINDS[control.kind](control, this.page)
      part.el.dataset.name = control.name
      part.update?.(control)
      made.set(key, part)
    }
    this.made = made
    arrange(this.el, [...made.values()].map((part) => part.el))
    this.el.hidden = !made.size
  }
}

const options = (names) => names.map((name) => h("option", {value: name}, name))

// While the user's change is on its way, Python's value is the old one, and must not undo it.
const KINDS = {
  heading: ({label}) => ({el: h("h3", {}, label)}),

  button(control, page) {
    const el = h("button", {onclick: () => page.act(control.name, control.value)})
    return {el, update(now) {
      control = now
      write(el, now.sign ?? now.label)
      el.ariaLabel = now.label
      el.title = now.tip ?? (now.sign ? now.label : "")
      el.disabled = !!now.off
    }}
  },

  gallery: ({label}, page) => ({el: page.drawers.opener("gallery", label)}),

  toggle({name, label}, page) {
    const flip = () => page.act(name, JSON.parse(el.ariaPressed = el.ariaPressed !== "true"))
    const el = h("button", {onclick: flip}, label)
    return {el, update: ({value}) => page.wire.holds(name) || (el.ariaPressed = value)}
  },

  tabs({name, label, options}, page) {
    const buttons = options.map((text) => h("button", {onclick: () => page.act(name, text)}, text))
    const update = ({value, off = []}) => buttons.forEach((button, i) => {
      button.ariaPressed = options[i] === value
      button.disabled = off.includes(options[i])
    })
    return {el: h("div", {class: "tabs", role: "group", "aria-label": label}, buttons), update}
  },

  select({name, label, options: names}, page) {
    const onchange = () => page.act(name, el.value)
    const el = h("select", {"aria-label": label, title: label, onchange}, options(names))
    return {el, update: ({value}) => page.wire.holds(name) || (el.value = value)}
  },

  menu({name, label, options: names}, page) {
    const onchange = () => {
      page.act(name, el.value)
      el.selectedIndex = 0
    }
    const title = h("option", {hidden: true}, label)
    const el = h("select", {class: "menu", "aria-label": label, onchange}, title, options(names))
    return {el}
  },

  slider({name, label}, page) {
    const output = h("span", {class: "value"})
    const tell = () => write(output, input.valueAsNumber.toFixed(input.step < 1 ? 2 : 0))
    const input = h("input", {type: "range", "aria-label": label, oninput() {
      page.act(name, input.valueAsNumber, (_, newer) => newer)
      tell()
    }})
    const update = ({value, min, max, step, own}) => {
      Object.assign(input, {min, max, step})
      if (own || !page.wire.holds(name)) input.value = value
      tell()
    }
    return {el: h("label", {class: "slider"}, h("span", {}, label), input, output), update}
  },

  // What was typed stays, even if it cannot be read, until the shape changes by other means.
  text({name, label}, page) {
    let known
    const send = () => page.act(name, input.value)
    const onkeyup = ({key}) => key === "Enter" && send()
    const input = h("textarea", {rows: 6, spellcheck: "false", onchange: send, onkeyup})
    const update = ({value}) => {
      if (value !== known && !input.matches(":focus")) input.value = value
      known = value
    }
    return {el: h("label", {class: "text"}, `${label}: a row of x, y for each point`, input), update}
  },

  upload({name, label, accept, several}, page) {
    const input = h("input", {type: "file", accept, multiple: several, hidden: true, onchange() {
      upload([...input.files], page, (files) => page.act(name, files))
      input.value = ""
    }})
    return {el: h("span", {}, h("button", {onclick: () => input.click()}, label), input)}
  },
}

// Passes on a list of each file's name and content.
export async function upload(files, page, send) {
  const names = files.map((file) => file.name).join(" and ")
  if (files.reduce((sum, file) => sum + file.size, 0) > LIMIT * 1e6) {
    return page.say(`${names}: that is over the limit of ${LIMIT} MB. Choose a smaller file.`, "error")
  }
  const read = (file) => new Promise((resolve, onerror) => {
    const onload = ({target}) => resolve([file.name, target.result.split("base64,")[1] ?? ""])
    Object.assign(new FileReader(), {onload, onerror}).readAsDataURL(file)
  })
  page.reading = true
  page.render()
  const contents = await Promise.all(files.map(read)).catch(() => null)
  page.reading = false
  if (contents?.length) send(contents.flat())
  else page.say(`${names || "That"} cannot be read. Choose a file.`, "error")
}

export function download(name, base64) {
  const href = URL.createObjectURL(new Blob([bytesOf(base64)]))
  h("a", {download: name, href}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}
