// @ts-check
// Bokeh embeds only into an element that is on the page. But JupyterLab makes the outputs of a long
// notebook before it attaches their cells, and it may detach a cell at any moment.

/**
 * Embed an item in `el`, whether that is attached or not. Returns Bokeh's views of it.
 * @template Views
 * @param {{embed: {embed_item(item: unknown, el: Element): Promise<Views>}}} Bokeh
 * @param {unknown} item
 * @param {Element} el
 */
export async function embed(Bokeh, item, el) {
  const holder = document.body.appendChild(document.createElement("div"))
  holder.style.display = "none"
  try {
    return await Bokeh.embed.embed_item(item, holder)
  } finally {
    holder.style.display = "contents"
    el.append(holder)
  }
}
