// In the app: the visitor's work through a reload, and links that hold it.

const LINK = "#shapes="
const LONGEST = 20000  // characters of a link that are sent: enough for Python to call it too long

export class Visit {
  constructor(page) {
    this.key = `tmviz ${location.pathname}`
    addEventListener("hashchange", () => {
      const link = this.takeLink()
      if (link != null) page.act("link", link)
    })
  }

  get greeting() {
    return {keep: this.recall("keep"), images: this.recall("images"), link: this.takeLink()}
  }

  // The link leaves the address, or a reload would put its shapes back over later work.
  takeLink() {
    if (!location.hash.startsWith(LINK)) return null
    const token = location.hash.slice(LINK.length, LONGEST)
    history.replaceState(null, "", location.pathname + location.search)
    return token
  }

  // Without the query, in which Jupyter's token may stand.
  address(token) {
    return location.origin + location.pathname + LINK + token
  }

  // Storage may be full, or forbidden. The page works without it.
  keep(changes) {
    for (const name of ["keep", "images"].filter((name) => name in changes)) {
      try {
        sessionStorage.removeItem(`${this.key} ${name}`)
        sessionStorage.setItem(`${this.key} ${name}`, JSON.stringify(changes[name]))
      } catch {}
    }
  }

  recall(name) {
    try {
      return JSON.parse(sessionStorage.getItem(`${this.key} ${name}`))
    } catch {
      return null
    }
  }
}
