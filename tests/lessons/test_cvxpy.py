"""Lesson 5 on platforms with and without cvxpy."""

import nbformat
import pytest

from .running import LESSONS, code_cells, execute, needed_cells, number, outputs, read

(LESSON,) = (lesson for lesson in LESSONS if number(lesson) == "05")


def test_the_program_finds_the_k0_of_inext():
    pytest.importorskip("cvxpy")
    book = read(LESSON)
    book.cells = [book.cells[i] for i in needed_cells(LESSON, "cvxpy")]
    execute(book, "print(program.value / k0)")
    assert float(outputs(book)[-1].text) == pytest.approx(1, rel=1e-6)


def test_without_it_one_cell_says_so_and_the_others_have_their_results():
    book = read(LESSON)
    stored = [len(cell.outputs) for cell in code_cells(book)]
    book.cells.insert(0, nbformat.v4.new_code_cell("import sys\nsys.modules['cvxpy'] = None"))
    cells = code_cells(execute(book))[1:]
    assert [len(cell.outputs) for cell in cells] == stored
    (skipped,) = (cell for cell in cells if "cvxpy" in cell.source)
    assert "cvxpy is not installed" in skipped.outputs[0].text
