// In a recording. An export fits itself to its window; here the frame fits the export instead.
const FRAMED = `
  .tmviz { --height: clamp(18em, 44cqw, 32em); font-size: 14px }
  .app { height: auto; min-height: 0; padding: .2em }
  h1 { display: none }
  footer { min-height: 3em }
  @container (width > 700px) { .app main { flex: none; height: var(--height) } }
  @container (700px < width <= 880px) { main:has(.chart) { --height: 34em } }
  @container (width > 700px) { .tmviz:has(.chain) { --height: 28em } }
  @container (width <= 700px) { .frame { height: min(64cqw, 24em) } .chart { height: min(46cqw, 16em) } }`

addEventListener("DOMContentLoaded", () => {
  const view = document.querySelector(".tmviz-view"), style = document.createElement("style")
  style.textContent = FRAMED
  view.shadowRoot.append(style)
  if (getComputedStyle(document.documentElement).colorScheme !== "dark") {
    document.documentElement.style.colorScheme = "light"
  }
  const tell = () => parent.postMessage({height: view.getBoundingClientRect().height}, "*")
  new ResizeObserver(tell).observe(view)
  addEventListener("message", ({source}) => source === parent && source !== window && tell())
})
