"""Locating multiplies only small matrices, for which a second thread just spins."""

from contextlib import AbstractContextManager
from typing import Any

import scipy.linalg  # noqa: F401 (its own BLAS must be loaded before the pools are listed)
from threadpoolctl import ThreadpoolController

_POOLS = ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    limited: AbstractContextManager[Any] = _POOLS.limit(limits=1)
    return limited
