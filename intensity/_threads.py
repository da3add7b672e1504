"""Keeping linear algebra on one core."""

from collections.abc import Iterator
from contextlib import contextmanager

import scipy.linalg  # noqa: F401  SciPy brings its own BLAS, which must be loaded to be limited.
from threadpoolctl import threadpool_limits


@contextmanager
def one_core() -> Iterator[None]:
    """On many small matrices, threads are four times slower, and take the core that serves residents."""
    with threadpool_limits(limits=1, user_api="blas"):
        yield
