// @ts-check
// Long messages, sent in parts. ../parts.py is the other end, and says why.

const PART = 2_000_000  // characters

/**
 * The parts in which a page sends a long value. A short one has none.
 * @param {string} page The page's name.
 * @param {unknown} value
 */
export function partsOf(page, value) {
  const text = JSON.stringify(value) ?? ""
  const length = text.length > PART ? Math.ceil(text.length / PART) : 0
  return Array.from({length}, (_, i) => ({
    do: "part",
    value: {page, at: i * PART, text: text.slice(i * PART, (i + 1) * PART)},
    done: i / length,
  }))
}

/**
 * A listener that passes each of Python's messages on once it is whole.
 * @param {(text: string) => void} hear
 * @param {(done: number | null) => void} progress Told how much has come, and null at the end.
 * @returns {(text: string) => void}
 */
export function joining(hear, progress) {
  /** @type {string[]} */
  let pieces = []
  return (text) => {
    const head = /^part (\d+)\/(\d+) /.exec(text)
    if (!head) return hear(text)
    const [number, count] = [Number(head[1]), Number(head[2])]
    if (number === 1) pieces = []
    if (number !== pieces.length + 1) return  // the message began before this page listened
    pieces.push(text.slice(head[0].length))
    progress(number < count ? number / count : null)
    if (number === count) hear(pieces.splice(0).join(""))
  }
}
