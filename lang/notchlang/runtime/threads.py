"""One thread for linear algebra. The engine's matrices are too small to gain from more, and the number of threads
would change the last digits."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from typing import Any

_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def start_with_one_thread() -> None:
    """For a process of our own, before numpy is loaded: it then starts no threads, which also saves time."""
    for name in _VARIABLES:
        os.environ.setdefault(name, "1")


def limit_to_one_thread() -> Callable[[], None]:
    """For any process. Gives the function that lifts the limit again."""
    if all(os.environ.get(name) == "1" for name in _VARIABLES):
        return lambda: None
    return _libraries().limit(limits=1).restore_original_limits


@cache
def _libraries() -> Any:
    """Finding them takes longer than solving a small field."""
    import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
