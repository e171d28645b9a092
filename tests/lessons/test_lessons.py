"""The lessons as they are committed, and as they run."""

import json
import re
from itertools import takewhile

import nbformat
import pytest

from tmviz.course import diagram

from .running import (
    GLOSSARY,
    LESSONS,
    ROOT,
    code_cells,
    components,
    execute,
    number,
    outputs,
    prose,
    python_blocks,
    read,
)

PLAN = [
    "00-start-here",
    "01-measuring-distortion",
    "02-conformal-maps",
    "03-quadratic-differentials",
    "04-teichmullers-theorem",
    "04a-extremal-length",
    "04b-the-torus",
    "04c-any-coefficient",
    "05-infinitesimal-problem",
    "06-the-iteration",
    "06a-what-is-proved",
    "07-punctured-spheres",
    "07a-braids",
    "07b-cylinders",
    "07c-the-hyperbolic-metric",
    "08-teichmuller-space",
    "08a-the-geometry-of-the-space",
    "08b-genus-two",
    "09-playground",
    "10-surfaces",
]
INFORMAL = ("0", "9")  # a tour and a playground
CODE_OR_MATH = r"(?s)```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$"

each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.stem)


def test_the_course_is_the_plan_and_its_first_lesson_maps_it():
    assert [lesson.stem for lesson in LESSONS] == PLAN
    assert all(f"]({page.name})" in prose(read(LESSONS[0])) for page in [*LESSONS[1:], GLOSSARY])


@each_lesson
def test_it_has_the_parts_of_a_lesson(lesson):
    text, short = prose(read(lesson)), number(lesson).removeprefix("0")
    assert text.startswith(f"# {short}. ") and re.search(r"(?m)^\*In the paper:\*", text)
    sections = re.findall(r"(?m)^## (.*)", text)
    assert sections[-3:] == ["Exercises", "What you have learnt", "Where to read on"]
    assert f"]({GLOSSARY.name})" in text.split("## Where to read on")[1]
    if short not in INFORMAL:
        assert any(title.startswith("Worked example: ") for title in sections)
        assert any('diagram("' in cell.source for cell in code_cells(read(lesson)))
    for following in PLAN[PLAN.index(lesson.stem) + 1 :][:1]:
        title = following.split("-")[0].removeprefix("0")
        assert re.search(rf"(?m)^Next: \[{title}\. [^]]+\]\({following}\.ipynb\)", text)


@each_lesson
def test_its_links_lead_to_pages_of_the_course(lesson):
    links = re.findall(r"\]\((.*?)\)", re.sub(CODE_OR_MATH, "", prose(read(lesson))))
    assert set(links) <= {f"{stem}.ipynb" for stem in [*PLAN, GLOSSARY.stem]}


@pytest.mark.parametrize("page", [*LESSONS, GLOSSARY], ids=lambda page: page.stem)
def test_it_avoids_terms_that_no_book_has(page):
    text = "\n".join(cell.source for cell in read(page).cells)
    assert re.findall(r"(?i)\b(?:waste\w*|fences?|ghosts?|discs?)\b", text) == []


def test_a_diagram_keeps_the_name_that_earlier_editions_use():
    assert repr(diagram("fences")) == repr(diagram("leaves are shortest"))


@each_lesson
def test_its_theorems_say_how_far_they_are_proved(lesson):
    kinds = "Theorem|Lemma|Proposition|Corollary"
    for head in re.findall(rf"(?m)^(?:> *)?\*\*(?:{kinds})\b.*?\*\*", prose(read(lesson))):
        assert re.fullmatch(rf"> \*\*({kinds}) \((.+; )?(proved|outlined|quoted)\)\.\*\*", head)


@each_lesson
def test_each_component_comes_with_something_to_try_and_to_notice(lesson):
    cells = read(lesson).cells
    shown = [i for i, cell in enumerate(cells) if components(cell)]
    assert shown
    for i in shown:
        after = takewhile(lambda cell: cell.cell_type == "markdown", cells[i + 1 :])
        assert re.search(r"(?s)\*\*Try\.\*\*.*\*\*Notice\.\*\*", "".join(c.source for c in after))


@each_lesson
def test_its_exercises_are_graded_and_have_hints_and_answers(lesson):
    book = read(lesson)
    _, *parts = re.split(r"\*\*Exercise (\d+) \((★{1,3})\)\.\*\*", prose(book))
    numbers, grades, texts = parts[::3], parts[1::3], parts[2::3]
    assert numbers == [str(i + 1) for i in range(prose(book).count("**Exercise "))]
    assert grades == sorted(grades)
    assert len(numbers) >= (3 if number(lesson).removeprefix("0") in INFORMAL else 4)
    for text in texts:  # Markdown in a fold is read only after an empty line
        folds = re.findall(r"(?s)<details>\n<summary>(\w+)</summary>\n\n.+?\n\n</details>", text)
        assert folds == ["Hint", "Answer"], text[:80]
    assert any("check(" in cell.source for cell in code_cells(book))


@each_lesson
def test_it_is_stored_small_with_still_pictures(lesson):
    """If this fails after an edit, run `python -m tests.lessons.refresh`."""
    book = read(lesson)
    nbformat.validate(book)
    assert lesson.stat().st_size < 1.5e6 and "widgets" not in book.metadata
    counts = [cell.execution_count for cell in code_cells(book)]
    assert counts == list(range(1, len(counts) + 1))
    kinds = {kind for out in outputs(book) for kind in out.get("data", [out.get("name", "error")])}
    assert "image/png" in kinds and kinds <= {"image/png", "text/plain", "stdout"}
    assert not re.search(r"/(tmp|home|Users)/|site-packages", json.dumps(_texts(book)))


def _texts(book):
    return [out.get("text") or out.get("data", {}).get("text/plain") for out in outputs(book)]


@each_lesson
def test_it_runs_and_its_claims_and_answers_hold(lesson):
    book, claims = read(lesson), str(ROOT / "tests" / "lessons" / "claims" / "__init__.py")
    stored = [len(cell.get("outputs", [])) for cell in book.cells]
    check = f"import runpy\nrunpy.run_path({claims!r})['check']({number(lesson)!r}, globals())"
    execute(book, check, *python_blocks(prose(book)))
    assert [out.text for out in outputs(book) if out.get("name") == "stderr"] == []
    assert not any("Not drawn" in (text or "") for text in _texts(book))
    assert [len(cell.get("outputs", [])) for cell in book.cells[: len(stored)]] == stored


@each_lesson
def test_its_code_is_short_and_public(lesson):
    book = read(lesson)
    code = [cell.source for cell in code_cells(book)]
    assert max(len(list(filter(None, source.splitlines()))) for source in code) <= 12
    private = r"\._[a-z]|tmviz\.(plots|widgets|files|readers|core\.\w+ import)"
    assert not re.search(private, "\n".join(code + python_blocks(prose(book))))
