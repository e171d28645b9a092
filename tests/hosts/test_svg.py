import io

import pytest

import tmviz
from tests.browser.rendering import misfit, painted
from tests.files.drawings import BODIES, drawing

pytestmark = pytest.mark.slow
MAX_MISFIT = 0.004  # of the diameter: 3 pixels, and the tolerance


@pytest.mark.filterwarnings("ignore:The file")
def test_a_drawing_is_read_as_chromium_paints_it(visit):
    page = visit().page
    misfits = {
        name: misfit(tmviz.read_polygon(io.StringIO(text)), painted(page, text))
        for name, text in ((name, drawing(body)) for name, body in BODIES.items())
    }
    assert {name: x for name, x in misfits.items() if x > MAX_MISFIT} == {}
