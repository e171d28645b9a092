"""`python -m tests.lessons.refresh [NUMBER ...]` runs lessons, and stores their still pictures."""

import sys

import nbformat

from .running import LESSONS, execute, read

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def refresh(lesson):
    book = execute(read(lesson))
    book.metadata = nbformat.from_dict(METADATA)  # without widget state, or this Python's version
    for cell in book.cells:
        cell.metadata.clear()
    nbformat.write(book, lesson)


if __name__ == "__main__":
    numbered = {str(int(lesson.name[:2])): lesson for lesson in LESSONS}
    if unknown := set(sys.argv[1:]) - set(numbered):
        sys.exit(f"There is no lesson {unknown.pop()}. Choose from: {', '.join(numbered)}.")
    for lesson in map(numbered.get, sys.argv[1:] or numbered):
        refresh(lesson)
        print(f"{lesson.name}: {lesson.stat().st_size / 1e6:.2f} MB", flush=True)
