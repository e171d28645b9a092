"""The code of the released lessons, which students' folders still hold."""

import re
import subprocess
import sys

from tests.lessons.running import RELEASED, code_cells, prose, python_blocks, read


def test_the_released_code_still_runs(tmp_path):
    """In one process and with nothing drawn, which is cheap. All releases have the same code."""
    script = ["import matplotlib\nmatplotlib.use('agg')"]
    for lesson in sorted(RELEASED.glob("3a4485a/*.ipynb")):
        book = read(lesson)
        cells = [cell.source for cell in code_cells(book)] + python_blocks(prose(book))
        code = re.sub(r"(?m)^%", "#", "\n".join(cells))
        script.append(f"exec(compile({code!r}, {lesson.name!r}, 'exec'), {{'display': id}})")
    command, code = [sys.executable, "-X", "utf8", "-"], "\n".join(script).encode()
    done = subprocess.run(command, input=code, cwd=tmp_path, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr.decode()
