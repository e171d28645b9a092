import io
from math import inf, pi

import numpy as np
import pytest

import tmviz
from tests.widgets.page import Page
from tmviz import HalfPlane, InputError, Polygon, PolygonEditor, Sphere
from tmviz.plots.scene import Lines

L = [0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]


def test_a_drag_publishes_as_it_goes_and_is_one_undo():
    editor, seen = PolygonEditor(L), []
    editor.param.watch(
        lambda event: seen.append((event.new.vertices[1], editor.dragging)), "domain"
    )
    Page(editor).drag(0, 1, 2.2, 2.4, 2.5)
    assert seen == [(2.2, True), (2.4, True), (2.5, True)] and not editor.dragging
    editor.undo()
    assert editor.domain == Polygon(L)
    editor.redo()
    assert editor.domain.vertices[1] == 2.5


def test_a_crossing_shows_its_edges_and_keeps_the_last_domain():
    editor = PolygonEditor(L)
    editor.move(3, -1 + 1j)
    assert editor.domain == Polygon(L) and "edge 5" in editor.problem
    (red,) = [a for a in editor.picture()._plots[0].of(Lines) if a.colour == "red"]
    assert {tuple(side) for side in red.paths} == {(2 + 1j, -1 + 1j), (-1 + 1j, 1 + 2j), (2j, 0)}
    editor.undo()
    assert editor.problem == ""


def test_snapping_onto_a_neighbour_drops_no_vertex():
    editor = PolygonEditor(L, snap=0.5)
    editor.move(1, 2.4 - 0.1j)
    assert editor.domain.vertices[1] == 2.5
    editor.move(1, 2.1 + 0.9j)
    assert "coincide" in editor.problem and len(editor.domain.vertices) == 6


def test_clicks_insert_delete_and_mark():
    editor = PolygonEditor(Polygon(L, marked=[0, 1, 3, 5]), tool="add")
    page = Page(editor)
    assert page["shape0"]["tool"] == "add"
    page.gesture("edge", 0, z=1 - 0.3j)
    assert editor.domain == Polygon([0, 1 - 0.3j, *L[1:]], marked=[0, 1, 2, 4, 6])
    page.gesture("delete", 0, 1)
    page.gesture("mark", 0, 2)
    page.gesture("mark", 0, 0)
    page.gesture("inside", 0, z=0.5 + 0.5j)
    page.gesture("inside", 0, z=5)
    assert editor.domain == Polygon(L, marked=[1, 2, 3, 5], landmarks=[0.5 + 0.5j])


@pytest.mark.parametrize("marked", [[0, 1, 3, 5], [3, 5, 0, 1], [5, 3, 1, 0]])
def test_edits_keep_the_order_of_the_marks(marked):
    P = Polygon(L, marked=marked)
    editor = PolygonEditor(P)
    editor.insert(1.5 + 1.1j)
    assert [z for z in editor.domain.punctures if z != 1.5 + 1.1j] == list(P.punctures)
    editor.undo()
    editor.shift()
    assert list(editor.domain.punctures) == list(np.roll(P.punctures, -1))
    editor.undo()
    editor.reverse()
    assert list(editor.domain.punctures) == list(P.punctures[[0, 3, 2, 1]])


def test_typed_rows_keep_untouched_digits_and_refusals_stay_text():
    editor = PolygonEditor(tmviz.examples.regular(5))
    before = editor.domain.vertices
    page = Page(editor)
    page.do("rows", "\n".join(["-0.7; -0.9", *page.control("rows")["value"].splitlines()[1:]]))
    assert list(editor.domain.vertices) == [-0.7 - 0.9j, *before[1:]]
    page.do("rows", "0, 0\n<b>1</b>, 0\n1, 1")
    assert "line 2, '<b>1</b>, 0'" in page.words and len(editor.domain.vertices) == 5


@pytest.mark.parametrize(
    "P",
    [
        tmviz.examples.regular(7),
        Polygon(L, [1, 3, 5, 0], landmarks=[0.5 + 0.5j]),
        Polygon([1j, 0, 2, inf], angles=[pi, pi / 2, pi / 2, 0]),
    ],
)
def test_what_is_downloaded_uploads_as_the_same_polygon(P):
    editor = PolygonEditor(L)
    editor._upload(io.BytesIO(PolygonEditor(P)._draft.file[1].encode()))
    editor._reader.wait()
    assert editor.domain == P


def test_unbounded_domains_can_be_dragged():
    editor = PolygonEditor(Polygon([1j, 0, 2, inf], angles=[pi, pi / 2, pi / 2, 0]))
    editor.move(1, 0.3 - 0.5j)
    assert editor.problem == "" and editor.domain.vertices[1] == 0.3 - 0.5j
    editor = PolygonEditor(HalfPlane([0, 1, 3, inf]))
    editor.move(1, 2 + 1j)
    editor.insert(1 + 1j)
    assert editor.domain == HalfPlane([0, 1, 2, 3, inf])


def test_a_puncture_dragged_around_another_keeps_its_winding():
    editor = PolygonEditor(Sphere([0, 1, 3, inf]))
    Page(editor).drag(0, 1, *np.exp(2j * pi * np.linspace(0, 1, 41)[1:-1]), 1)
    path = editor.paths[1]
    assert np.angle(path[1:] / path[:-1]).sum() == pytest.approx(2 * pi) and len(path) < 8


def test_refusals_name_the_remedy():
    with pytest.raises(InputError, match="spheres"):
        PolygonEditor(L).twist(1)
    with pytest.raises(InputError, match="0 to 5"):
        PolygonEditor(L).move(6, 0)
    with pytest.raises(InputError, match="crosses"):
        PolygonEditor(L).domain = [0, 1 + 1j, 1, 1j]
