"""`tmviz lab`: the lessons, copied and opened."""

import argparse
from pathlib import Path

from ..errors import InputError


def lessons() -> Path:
    """The folder of lessons: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "lessons" if (package / "lessons").is_dir() else package.parent / "notebooks"


def copy_lessons(folder: Path) -> list[Path]:
    """Copy the lessons that `folder` lacks, and return those that it has in another version."""
    kept = []
    for lesson in sorted(lessons().rglob("*")):
        name = lesson.relative_to(lessons())
        if lesson.is_dir() or any(part.startswith((".", "__")) for part in name.parts):
            continue
        copy = folder / name
        try:
            copy.parent.mkdir(parents=True, exist_ok=True)
            if not (copy.exists() or copy.is_symlink()):
                partial = copy.with_name(f".{copy.name}.part")
                partial.write_bytes(lesson.read_bytes())
                partial.rename(copy)
            elif not copy.is_file() or copy.read_bytes() != lesson.read_bytes():
                kept.append(name)
        except OSError as error:
            raise InputError(
                f"Cannot copy the lessons to {folder}: {error.strerror}. Name another folder."
            ) from None
    return kept


def lab(options: argparse.Namespace, jupyter: list[str]) -> None:
    folder = options.folder.expanduser().resolve()
    kept = copy_lessons(folder)
    print(f"The lessons are in {folder}.", flush=True)
    if kept:
        print(
            f"Kept your {', '.join(map(str, kept))}. Rename a lesson to get a fresh copy.",
            flush=True,
        )
    if options.copy_only:
        return
    from jupyterlab.labapp import LabApp

    first = min(lessons().glob("*.ipynb")).name
    # Containers often have no other user than root.
    settings = [
        f"--ServerApp.root_dir={folder}",
        f"--LabApp.default_url=/lab/tree/{first}",
        "--allow-root",
    ]
    settings += [] if options.port is None else [f"--port={options.port}"]
    LabApp.launch_instance([*settings, *jupyter])
