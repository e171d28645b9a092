// Stands in for Python on an exported page. hosts/standalone.py writes what it reads.

const PAUSE = 900  // milliseconds for which a playing Stepper rests on each picture
const {recording, table} = JSON.parse(document.getElementById("recording").textContent,
  (name, value) => name === "sources" ? Object.assign(value, {numbered: true}) : value)
const {frame, readout, reels} = recording
let {tab} = recording, playing = false, probe = null, timer

const spelt = (plot) => {
  if (plot?.sources.numbered && delete plot.sources.numbered) {
    for (const name in plot.sources) plot.sources[name] = table[plot.sources[name]]
  }
  return plot
}

function state() {
  const reel = reels[tab], shown = {...reel.pages[reel.at]}, options = Object.keys(reels)
  if (shown.film && reel.t != null) {
    const {plot, caption} = shown.film[Math.round(reel.t * (shown.film.length - 1))]
    Object.assign(shown, {plot0: plot, line: {text: caption}, t: reel.t})
  }
  const stop = reel.stops?.[reel.stop ?? 0]
  if (stop) Object.assign(shown, {plot1: stop.plot, shape2: {...shown.shape2, points: [stop.z]}})
  for (const plot of [0, 1, 2, 3].map((i) => shown[`plot${i}`])) spelt(plot)
  for (const {plot} of shown.film ?? []) spelt(plot)
  const now = {play: {label: playing ? "Pause" : "Play", value: !playing}, t: {value: shown.t}}
  const bar = shown.bar.map((control) => ({...control, ...now[control.name]}))
  const tabs = options.length > 1 ? [{kind: "tabs", name: "tab", label: "View", options, value: tab}] : []
  return {...shown, frame, readout: readout && (stop?.readout ?? readout), tabs, bar, playing, probe, fresh: "exact"}
}

function act(name, value) {
  const reel = reels[tab], {moves, t} = reel.pages[reel.at]
  if (name === "hover") return probe = probed(reel.samples, value)
  if (name === "still") return
  if (value?.side === 2) return reel.stop = nearestStop(reel, name, value)
  if (name === "t") return reel.t = value
  clearTimeout(timer)
  playing = name === "play" && value
  probe = null
  if (name === "tab") tab = value
  else if (playing && moves) step(reel, moves.next ?? moves.first)
  else if (playing && (reel.t ?? t) >= 1) reel.t = 0
  else reel.at = moves?.[name === "stage" ? value : name] ?? reel.at
}

// The point in Teichmüller space goes to the nearest position whose shape the page has.
function nearestStop({stops, stop = 0}, name, {path, axis, number}) {
  const z = name === "typed" ? stops[stop].z.with(axis, number) : name !== "cancel" && path?.at(-1)
  if (!z) return stop
  const distances = stops.map(({z: [x, y]}) => Math.hypot(x - z[0], y - z[1]))
  return distances.indexOf(Math.min(...distances))
}

function step(reel, at = reel.at) {
  const {next} = reel.pages[reel.at = at].moves
  playing = next != null
  if (playing) timer = setTimeout(() => page.hear({state: (step(reel, next), state())}), PAUSE)
}

// Interpolates values at the corners of the triangle that holds z, on side 0 or 1 of the map.
function interpolator({points, triangles}, side, [x, y]) {
  for (const corners of triangles) {
    const [[ax, ay], [bx, by], [cx, cy]] = corners.map((i) => points[side][i])
    const area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    const v = ((x - ax) * (cy - ay) - (y - ay) * (cx - ax)) / area
    const w = ((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / area
    if (v >= -1e-9 && w >= -1e-9 && v + w <= 1 + 1e-9) {
      return (values) => [0, 1].map((k) =>
        [1 - v - w, v, w].reduce((sum, weight, j) => sum + weight * values[corners[j]][k], 0))
    }
  }
}

// As `probe` in plots/maps.py: a circle with the axes of the stretch, and its image.
function probed(samples, [side, ...at]) {
  const {points, mu, sizes, K} = samples, here = interpolator(samples, side, at)
  if (!here) return null
  const [z, w, [re, im]] = [...points, mu].map(here), turn = Math.atan2(im, re) / 2
  const reach = sizes[0] / 18, close = (i) => Math.hypot(...points[0][i].map((x, k) => x - z[k]))
  const near = {points, triangles: samples.triangles.filter(([i]) => close(i) < 2 * reach)}
  const polar = (r, angle) => [z[0] + r * Math.cos(turn + angle), z[1] + r * Math.sin(turn + angle)]
  const range = (n, f) => Array.from({length: n + 1}, (_, i) => f(i / n))
  for (let r = reach; r > reach / 50; r *= 0.8) {
    const axes = [0, Math.PI / 2].map((angle) => range(6, (s) => polar(r * (2 * s - 1), angle)))
    const curves = [range(48, (s) => polar(r, 2 * Math.PI * s)), ...axes]
    const images = curves.map((curve) => curve.map((p) => interpolator(near, 0, p)?.(points[1])))
    if (images.flat().includes(undefined)) continue
    const k = Math.hypot(re, im), ratio = K ?? `about ${((1 + k) / (1 - k)).toFixed(1)}`
    const words = `f(${number(z, sizes[0])}) ≈ ${number(w, sizes[1])}, by interpolation. `
    return {curves: [curves, images], words: `${words}There the ellipse has axis ratio ${ratio}.`}
  }
  return null
}

function number([x, y], size) {
  const digits = Math.max(0, Math.min(20, 2 - Math.floor(Math.log10(size))))
  return `${x.toFixed(digits)} ${y < 0 ? "-" : "+"} ${Math.abs(y).toFixed(digits)}i`.replaceAll("-", "−")
}

const page = new Page(document.getElementById("tmviz"), {
  Bokeh: window.Bokeh,
  exported: true,
  whole: frame.name === "Explorer",
  send: (text) => queueMicrotask(() => {
    const message = JSON.parse(text)
    act(message.do, message.value)
    const still = message.do === "still" && document.querySelector("noscript").textContent.match(/base64,([^"]*)/)[1]
    page.hear({state: state(), heard: message.id, still})
  }),
})
