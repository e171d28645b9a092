import json
import subprocess
import sys

import pytest

import tmviz
from tmviz import cli


@pytest.fixture
def files(tmp_path):
    shapes = {
        "square": "0,0\n1,0\n1,1\n0,1\n",
        "long": "0,0\n3,0\n3,1\n0,1\n",
        "bow": "0,0\n1,1\n1,0\n0,1\n",
        "triangle": "0,0\n1,0\n0,1\n",
        "doubled": "0,0\n2,0\n2,0\n2,1\n0,1\n",
    }
    for name, rows in shapes.items():
        (tmp_path / f"{name}.csv").write_text(rows)
    return lambda *names: [str(tmp_path / f"{name}.csv") for name in names]


def test_solve_prints_the_dilatation(files, capsys):
    assert cli.main(["solve", *files("square", "long")]) == 0
    assert capsys.readouterr().out.split()[:4] == ["K", "3", "k", "0.5"]


def test_solve_as_json_keeps_warnings_out_of_it(files, capsys):
    assert cli.main(["solve", *files("square", "doubled"), "--json"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out)
    assert result["K"] == pytest.approx(2, rel=1e-10)
    assert set(result) == {"K", "k", "distance", "error"}
    assert "repeat" in err and err.count("\n") == 1


@pytest.mark.parametrize(
    ("name", "cause"),
    [("bow", "crosses"), ("triangle", "--source-marked"), ("absent", "absent.csv")],
)
def test_an_error_is_one_message(files, capsys, name, cause):
    assert cli.main(["solve", *files("square", name)]) == 1
    out, err = capsys.readouterr()
    assert out == "" and err.count("\n") == 1 and cause in err


def test_solve_takes_marks_and_saves(files, tmp_path):
    options = ["--source-marked", "0,1,3", "--save", str(tmp_path / "f.json")]
    assert cli.main(["solve", *files("square", "triangle"), *options]) == 0
    assert tmviz.load(tmp_path / "f.json")(1j) == 1j


def test_the_process_exits_non_zero_with_no_traceback(files):
    command = [sys.executable, "-m", "tmviz.cli", "solve", *files("square", "bow")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (
        done.returncode == 1
        and done.stderr.startswith("tmviz: ")
        and "Traceback" not in done.stderr
    )


def test_lab_copies_lessons_and_never_overwrites(tmp_path, capsys):
    folder = tmp_path / "my course"
    command = ["lab", str(folder), "--copy-only"]
    assert cli.main(command) == 0
    first = folder / "00-start-here.ipynb"
    original = first.read_bytes()
    assert original == (cli.lessons() / first.name).read_bytes()
    first.write_text("my notes")
    assert cli.main(command) == 0
    assert first.read_text() == "my notes" and first.name in capsys.readouterr().out
    first.rename(folder / "mine.ipynb")
    assert cli.main(command) == 0
    assert first.read_bytes() == original and (folder / "mine.ipynb").read_text() == "my notes"


def test_lab_names_a_folder_that_it_cannot_use(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert cli.main(["lab", str(tmp_path / "file"), "--copy-only"]) == 1
    assert "Name another folder" in capsys.readouterr().err


def test_app_names_a_port_that_is_taken(capsys):
    import socket

    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert cli.main(["app", "--no-browser", f"--port={taken.getsockname()[1]}"]) == 1
    assert "--port" in capsys.readouterr().err
