"""No platform is asked for a package that it would have to compile."""

import pytest
from packaging.requirements import Requirement

from tests.hosts.environments import PROJECT, floor

WITH_WHEELS = [
    ("linux", "x86_64"),
    ("linux", "aarch64"),
    ("darwin", "arm64"),
    ("darwin", "x86_64"),
    ("win32", "AMD64"),
]


def required(python, system, machine):
    """The versions that are allowed there, by the package's name."""
    where = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    needs = map(Requirement, PROJECT["dependencies"])
    return {r.name: r.specifier for r in needs if not r.marker or r.marker.evaluate(where)}


@pytest.mark.parametrize("python", ["3.11", "3.14"])
def test_cvxpy_comes_wherever_it_has_wheels(python):
    assert all("cvxpy" in required(python, *platform) for platform in WITH_WHEELS)
    assert "cvxpy" not in required(python, "win32", "ARM64")


@pytest.mark.parametrize("python", ["3.15", "3.16"])
def test_a_newer_python_gets_neither_cvxpy_nor_its_solver(python):
    for platform in [*WITH_WHEELS, ("win32", "ARM64")]:
        assert not {"cvxpy", "scs"} & set(required(python, *platform))


def test_only_an_intel_mac_is_held_to_an_older_scs():
    held = [platform for platform in WITH_WHEELS if "scs" in required("3.13", *platform)]
    assert held == [("darwin", "x86_64")]
    assert list(required("3.13", *held[0])["scs"].filter(["3.2.8", "3.2.9", "3.4.0"])) == ["3.2.8"]


@pytest.mark.parametrize("text", PROJECT["dependencies"])
def test_the_lowest_version_that_is_tested_is_allowed(text):
    name, version = floor(text).split("==")
    assert name == Requirement(text).name and version in Requirement(text).specifier
