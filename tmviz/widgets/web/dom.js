// Making elements. Words always go in as text, never as markup.

export function h(tag, attributes = {}, ...children) {
  const drawn = ["svg", "path", "circle"].includes(tag)
  const node = drawn
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value)
    else if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value)
  }
  node.append(...children.flat().filter((child) => child != null && child !== false))
  return node
}

// Give a parent these children, and move as few as can be: one that moves loses the focus.
export function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove()
  children.forEach((child, i) => {
    if (parent.children[i] !== child) parent.insertBefore(child, parent.children[i] ?? null)
  })
}

export function write(node, text) {
  if (node.textContent !== text) node.textContent = text
}

// An SVG path through points, broken where one is missing.
export function polyline(points) {
  return points.map((p, i) => p ? `${points[i - 1] ? "L" : "M"}${p[0]} ${p[1]}` : "").join("")
}

export function around(points) {
  const [xs, ys] = [0, 1].map((axis) => points.filter(Boolean).map((p) => p[axis]))
  const [least, most] = [Math.min, Math.max].map((pick) => (all) => all.reduce((a, b) => pick(a, b)))
  return [least(xs), least(ys), most(xs), most(ys)]
}

export function padded([x0, y0, x1, y1], share) {
  const margin = share * (Math.max(x1 - x0, y1 - y0) || 1)
  return [x0 - margin, y0 - margin, x1 + margin, y1 + margin]
}

export const bytesOf = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))
export const colour = (role) => `var(--${role})`
export const markColour = (number) => colour(`mark${number % 8}`)
