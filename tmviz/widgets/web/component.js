// A component as an anywidget.
import {KERNEL_LATE, connect} from "./loader.js"
import {attend} from "./widget.js"

export default {
  render({model, el}) {
    const host = attend(model, (words) => handle.lose(words))
    const handle = connect(el, {...host, late: KERNEL_LATE})
    return () => {
      host.close()
      handle.dispose()
    }
  },
}
