import numpy as np
import pytest

from tmviz import InputError
from tmviz.core.homotopy.braids import braid_paths, crossing_letters, is_trivial


def word_of(frames):
    """The braid of points that move straight from one row to the next."""
    i, j = np.triu_indices(frames.shape[1], 1)
    D = frames[:, i] - frames[:, j]
    return list(crossing_letters(np.sign(D), np.log(np.abs(D)), i, j))


def inverse(word):
    return [-letter for letter in word[::-1]]


def random_word(rng, strands, letters):
    return (rng.integers(1, strands, letters) * rng.choice([-1, 1], letters)).tolist()


@pytest.mark.parametrize("seed", range(5))
def test_the_relations_hold_within_any_word_and_no_other_does(seed):
    word = random_word(np.random.default_rng(seed), 5, 200)  # its coordinates outgrow a float
    for relation in ([2, -2], [2, 3, 2, -3, -2, -3], [1, 4, -1, -4]):
        assert is_trivial(5, word + relation + inverse(word))
    # In the last two no pair winds; the very last is the Borromean braid.
    for other in ([1], [1, 2, 3, 4] * 5, [1, 1, 2, 2, -1, -1, -2, -2], [1, -2] * 3):
        assert not is_trivial(5, word + other + inverse(word))


def test_a_letter_turns_its_pair_counterclockwise():
    a, b, _ = braid_paths([0, 1, 2], [1])
    assert np.angle((b - a)[1:] / (b - a)[:-1]).sum() == pytest.approx(np.pi)


@pytest.mark.parametrize("seed", range(5))
def test_the_paths_of_a_word_spell_it(seed):
    rng = np.random.default_rng(seed)
    z, word = rng.normal(size=6) + 3j * rng.normal(size=6), random_word(rng, 6, 12)
    assert is_trivial(6, word_of(np.array(braid_paths(z, word)).T) + inverse(word))


def test_crossings_within_one_frame_come_in_their_order():
    start, end = np.array([0, 1 + 1j, 2 - 1j]), np.array([2.5, 1 + 1j, 0.5 - 1j])
    assert word_of(np.array([start, end])) == [1, -2, -1]
    assert word_of(np.array([start, end + np.array([-1, 0, -4])])) == [-2, -1, 2]


def test_the_word_does_not_depend_on_the_frames():
    start, end = np.random.default_rng(0).normal(size=(2, 8, 2)) @ [1, 1j]
    assert word_of(np.array([start, end])) == word_of(np.linspace(start, end, 200))


@pytest.mark.parametrize("numbering", [[0, 1, 2], [0, 2, 1], [1, 0, 2], [2, 0, 1]])
def test_crossings_at_one_moment_make_a_half_twist(numbering):
    z = np.array([-1 - 1j, 0, 1 + 1j])[numbering]
    word = word_of(np.array([z, -z.conj()]))
    assert is_trivial(3, word + inverse([1, 2, 1]))


@pytest.mark.parametrize("word", [[0], [3], [-3], [1.0], "1", 1, [1] * 129])
def test_a_word_must_be_one(word):
    with pytest.raises(InputError, match="braid"):
        braid_paths([0, 1, 2, np.inf], word)
