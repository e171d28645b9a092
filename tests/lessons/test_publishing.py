"""What `tmviz site` refuses, and which files it replaces. tests/hosts/test_site.py builds sites."""

import sys

import pytest

from tmviz import InputError, bootstrap, cli
from tmviz.course import site as builder
from tmviz.course.site import publishing


def test_what_cannot_be_built_is_refused_at_once(tmp_path, monkeypatch, capsys):
    def refusal(*words):
        assert cli.main(["site", *map(str, words)]) == 1
        return capsys.readouterr().err

    (tmp_path / "a.ipynb").write_text("mine")
    assert "new or empty" in refusal(tmp_path)
    assert "another folder" in refusal(tmp_path / "a.ipynb")
    assert "no notebooks" in refusal(tmp_path / "site", "--lessons", tmp_path / "absent")
    assert "a.ipynb is not" in refusal(tmp_path / "site", "--lessons", tmp_path)
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "search.ipynb").touch()
    assert "Rename search.ipynb" in refusal(tmp_path / "site", "--lessons", tmp_path / "own")
    monkeypatch.setattr(builder, "find_spec", lambda _: None)
    assert "tmviz[site]" in refusal(tmp_path / "site")
    assert (tmp_path / "a.ipynb").read_text() == "mine"


def publish(home, *names):
    (made := home / "-".join(names)).mkdir()
    for name in names:
        (made / name).write_text("built")
    publishing.prepare(home / "site")
    publishing.publish(made, home / "site")


def test_a_new_build_replaces_only_what_the_last_one_wrote(tmp_path):
    (tmp_path / "site" / ".git").mkdir(parents=True)
    publish(tmp_path, "old", "both")
    for mine in (tmp_path / "site" / "CNAME", tmp_path / "outside"):
        mine.write_text("mine")
    with open(tmp_path / "site" / publishing.LIST, "a") as listed:
        listed.write("\n../outside")
    publish(tmp_path, "both", "new")
    with pytest.raises(InputError, match="CNAME is in the way"):
        publish(tmp_path, "CNAME")
    assert {file.name for file in tmp_path.glob("site/[!.]*")} == {"both", "new", "CNAME"}
    assert (tmp_path / "site/CNAME").read_text() == (tmp_path / "outside").read_text() == "mine"


def test_the_bootstrap_installs_the_extra(monkeypatch):
    monkeypatch.setattr(bootstrap, "environment", sys.exit)
    with pytest.raises(SystemExit, match=r"\[site\]"):
        bootstrap.main(["site", "pages"])
