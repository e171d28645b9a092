// A Bokeh figure from plots/live.py, which shows one plot after another.
import {embed} from "./embed.js"

export class Figure {
  constructor(el, page, kind) {
    this.Bokeh = page.Bokeh
    this.sources = {}
    this.ready = embed(page.Bokeh, structuredClone(ASSETS.figures[kind]), el).then((views) => {
      this.views = views
      this.model = views.roots[0].model
      if (this.wanted) this.show(...this.wanted)
      page.showFreshness()
    }).catch((error) => page.fail(error))
  }

  part(name) {
    return this.model.document.get_model_by_name(name)
  }

  // `window` is the box to fill the figure with, and `look` the theme's colours and size of type.
  show(plot, window, look) {
    this.wanted = [plot, window, look]
    if (!this.model) return
    if (look !== this.look) this.restyle(this.look = look)
    if (plot !== this.plot) this.fill(this.plot = plot)
    const [x0, y0, x1, y1] = window
    this.model.x_range.setv({start: x0, end: x1})
    this.model.y_range.setv({start: y0, end: y1})
  }

  fill({sources, scale, axes, box}) {
    if (scale) this.part("codes").palette = scale.colours
    if (axes) {
      const [[x], [y]] = [this.model.below, this.model.left]
      ;[x.axis_label, y.axis_label] = axes
      x.ticker.min_interval = box[2] - box[0] > 2 ? 1 : 0  // steps are whole numbers
    }
    const events = Object.keys(sources).filter((name) => sources[name] !== this.sources[name]).map(
      (name) => ({
        kind: "ModelChanged", model: {id: this.part(name).id}, attr: "data",
        new: JSON.parse(sources[name]),
      }))
    this.sources = sources
    this.model.document.apply_json_patch({events})
  }

  restyle({colours, size}) {
    const roles = this.part("roles"), font = `${size}px`, {ink, soft} = colours
    roles.palette = roles.factors.map((role) => colours[role])
    this.part("zoom").y = this.part("zoom").x.map((x) => x * size / 14)
    this.part("font").text_font_size = {value: font}
    for (const axis of [...this.model.below, ...this.model.left]) {
      axis.setv({
        axis_label_text_color: ink, major_label_text_color: ink,
        axis_line_color: soft, major_tick_line_color: soft,
        axis_label_text_font_size: font, major_label_text_font_size: `${size - 1}px`,
      })
    }
  }

  // The value of the coloured field at a point, in words.
  reading([x, y]) {
    const {scale} = this.plot ?? {}, data = scale && this.part("field").data
    if (!data?.image.length) return null
    const [image] = data.image, [rows, columns] = image.shape
    const i = Math.floor((y - data.y[0]) / data.dh[0] * rows)
    const j = Math.floor((x - data.x[0]) / data.dw[0] * columns)
    const code = i >= 0 && i < rows && j >= 0 && j < columns && image[i * columns + j]
    if (!code) return null
    const value = scale.low + (scale.high - scale.low) * (code - 1) / scale.levels
    return `${scale.name} = ${value.toFixed(scale.digits).replace("-", "−")}${scale.unit}`
  }

  async dispose() {
    await this.ready
    if (!this.model) return
    const {documents} = this.Bokeh, at = documents.indexOf(this.model.document)
    this.views.clear()
    if (at >= 0) documents.splice(at, 1)
  }
}
