// What a live figure does by itself: follow the page's theme, move a dragged point at once,
// and report the pointer to Python through the plot's tags.
const states = new WeakMap()

export default function (args, event) {
  const {plot, sources} = args
  if (!states.has(plot)) {
    states.set(plot, {held: -1, serial: 0})
    followTheme(args)
    paintWhenWhole(args)
  }
  const state = states.get(plot)
  const report = (kind, index) => {
    plot.tags = [kind, index, state.x, state.y, ++state.serial]
  }
  const name = event.event_name
  if (name === undefined) {
    // Python redrew a position that the pointer has since left.
    if (state.held >= 0) moveHandle(sources, state)
    return
  }
  if (Number.isFinite(event.x + event.y)) Object.assign(state, {x: event.x, y: event.y})
  if (name === "panstart") {
    state.held = nearestHandle(plot, sources.handles.data, state)
  } else if (name === "pan" || name === "panend") {
    if (state.held < 0) return
    moveHandle(sources, state)
    report(name === "pan" ? "drag" : "drop", state.held)
    if (name === "panend") state.held = -1
  } else if (name === "tap") {
    report("tap", sources.handles ? nearestHandle(plot, sources.handles.data, state) : -1)
  } else {
    report(name === "mousemove" ? "hover" : "leave", -1)
  }
}

function viewOf(plot) {
  const state = states.get(plot)
  if (!state.view || state.view.is_destroyed) state.view = Bokeh.index.find_one(plot) // slow
  return state.view
}

function nearestHandle(plot, handles, {x, y}) {
  const reach = 16 * (plot.x_range.end - plot.x_range.start) / plot.inner_width
  const distances = handles.x.map((hx, i) => Math.hypot(hx - x, handles.y[i] - y))
  const least = Math.min(...distances)
  return least <= reach ? distances.indexOf(least) : -1
}

// Every point that lies on the handle goes with it: outline, fill, badge and number.
function moveHandle(sources, {held, x, y}) {
  const handles = sources.handles.data
  const [x0, y0, snap] = [handles.x[held], handles.y[held], handles.snap[held]]
  if (snap) [x, y] = [x, y].map((value) => Math.round(value / snap) * snap)
  for (const name of ["fill", "lines", "dots", "text", "handles"]) {
    const data = sources[name].data
    const [xs, ys] = data.xs ? [data.xs, data.ys] : [[data.x], [data.y]]
    xs.forEach((row, i) => row.forEach((value, j) => {
      if (value === x0 && ys[i][j] === y0) [row[j], ys[i][j]] = [x, y]
    }))
    sources[name].change.emit()
  }
}

// Bokeh takes in new data over several microtasks, and throws if a layout paints it meanwhile.
function paintWhenWhole({plot, sources}) {
  const hold = (hold_render) => plot.setv({hold_render}, {silent: true})
  for (const source of Object.values(sources)) {
    source.properties.data.change.connect(() => {
      if (plot.hold_render) return
      hold(true)
      setTimeout(() => {
        hold(false)
        viewOf(plot)?.request_repaint()
      })
    })
  }
}

// The page is dark if its text is light. No event announces a change on every host, so look often.
function followTheme({plot, roles, palettes}) {
  let shown, missing = 0
  const look = () => {
    const view = viewOf(plot)
    if (!view && ++missing > 20) clearInterval(timer)
    if (!view?.el.isConnected) return
    const [r, g, b] = getComputedStyle(view.el).color.match(/[\d.]+/g).map(Number)
    const colours = r + g + b > 384 ? palettes.dark : palettes.light
    if (colours === shown) return
    shown = colours
    const set = (model, values) => model.setv(values, {sync: false})
    const {ink, soft} = colours
    set(roles, {palette: roles.factors.map((role) => colours[role])})
    set(plot.title, {text_color: ink})
    for (const axis of [...plot.left, ...plot.below]) {
      set(axis, {axis_label_text_color: ink, major_label_text_color: ink})
      set(axis, {axis_line_color: soft, major_tick_line_color: soft})
    }
  }
  const timer = setInterval(look, 400)
  look()
}
