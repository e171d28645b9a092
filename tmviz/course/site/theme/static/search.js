// @ts-check
// On the search page. Sphinx quotes a page's text, in which formulas are TeX, and cuts it anywhere.
// So each formula is one character while Sphinx cuts, and is typeset afterwards.
{
  // @ts-expect-error: Sphinx's searchtools.js defines it
  const search = Search
  const summarise = search.makeSearchSummary
  const FIRST = 0xe000 // of Unicode's private characters, which stand for the formulas in turn
  const FORMULA = /([\ue000-\uf8ff])/

  /** @type {(target: Element, text: string, formulas: string[]) => void} */
  const write = (target, text, formulas) => {
    const parts = text.split(FORMULA).map((part) => {
      const tex = formulas[part.charCodeAt(0) - FIRST]
      return tex
        ? Object.assign(document.createElement("span"), {className: "math", title: tex})
        : part
    })
    target.replaceChildren(...parts)
  }

  /** @type {(result: Element) => Promise<void>} */
  const typeset = async (result) => {
    const mathJax = Reflect.get(window, "MathJax")
    await mathJax.startup.promise // by now Sphinx has marked the words found, which would split TeX
    const spans = [...result.querySelectorAll(".math")]
    for (const span of spans) {
      span.textContent = span.getAttribute("title")
      span.removeAttribute("title")
    }
    mathJax.typeset(spans)
  }

  /** @type {(html: string, words: Set<string>, anchor: string) => Element | null} */
  search.makeSearchSummary = (html, words, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html")
    for (const link of page.querySelectorAll(".headerlink")) link.remove()
    for (const display of page.querySelectorAll("div.math")) display.replaceWith(" … ")
    const formulas = [...page.querySelectorAll(".math")].map((formula, i) => {
      formula.replaceWith(String.fromCharCode(FIRST + i))
      return formula.textContent ?? ""
    })
    const summary = summarise(page.documentElement.outerHTML, words, anchor)
    if (!summary) return null
    write(summary, summary.textContent, formulas)

    const headings = [
      page.querySelector("article h1"),
      page.getElementById(anchor.slice(1))?.querySelector("h2, h3, h4, h5, h6"),
    ]
    const title = headings.flatMap((heading) => heading?.textContent ?? []).join(" > ")
    queueMicrotask(() => {
      const result = summary.parentElement // Sphinx has now put it after the result's link
      if (FORMULA.test(title)) write(result.firstElementChild, title, formulas)
      typeset(result)
    })
    return summary
  }
}
