"""cvxpy is not installed on every platform, and is advised only where it can be used."""

import sys

import pytest

import tmviz
from tmviz.core import inext
from tmviz.core.numerics import dual

A, MU = [[1, 2j], [3, 1], [1j, 1 - 1j]], [0.4, 0, 0.1j]


@pytest.fixture
def no_cvxpy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy", None)


@pytest.fixture
def dual_fails(monkeypatch):
    monkeypatch.setattr(dual, "ROUNDS", 1)


@pytest.mark.parametrize("mu", [MU, [0, 0, 0]])
def test_asking_for_it_names_the_cause_and_the_remedies(mu, no_cvxpy):
    with pytest.raises(tmviz.InputError, match=r'not installed.*"dual".*pip install cvxpy'):
        inext(A, mu, solver="cvxpy")


@pytest.mark.parametrize(("solver", "cause"), [("dual", "duality gap"), ("other", 'Use "dual"')])
def test_no_other_message_advises_it(solver, cause, no_cvxpy, dual_fails):
    with pytest.raises((tmviz.ConvergenceError, tmviz.InputError), match=cause) as caught:
        inext(A, MU, solver=solver)
    assert "cvxpy" not in str(caught.value)


def test_inext_advises_it_where_it_is_installed(dual_fails):
    pytest.importorskip("cvxpy")
    with pytest.raises(tmviz.ConvergenceError, match=r'duality gap.*Try solver="cvxpy"'):
        inext(A, MU)


def test_the_iteration_has_no_choice_of_solver_and_advises_none(dual_fails):
    with pytest.raises(tmviz.ConvergenceError, match="duality gap") as caught:
        next(tmviz.iterate(*tmviz.examples.pair("pentagon"), mesh_size=0.6))
    assert "cvxpy" not in str(caught.value)
