"""The two ways a call can fail: the input is wrong, or the computation fell short."""

from collections.abc import Iterable


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the remedy.

    `vertices` and `edges` hold the indices concerned, counted from 0; edge i starts at vertex i.
    """

    def __init__(self, message: str, vertices: Iterable[int] = (), edges: Iterable[int] = ()):
        super().__init__(message)
        self.vertices = tuple(int(i) for i in vertices)
        self.edges = tuple(int(i) for i in edges)


class ConvergenceError(RuntimeError):
    """A solver fell short. The message says what was reached and what to try.

    `k_lower` and `k_upper` are the best bounds on the extremal k that were found.
    """

    def __init__(self, message: str, k_lower: float = 0.0, k_upper: float = 1.0):
        super().__init__(message)
        self.k_lower, self.k_upper = k_lower, k_upper
