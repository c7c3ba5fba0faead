"""Several numbers at a time, as one SIMD value inside a kernel.

Loops over 2 to 20 components are too short for LLVM's loop vectoriser, whose set-up then costs more
than the arithmetic. So tables are padded to a multiple of four columns, and kernels `load`,
combine and `store` `LANES` numbers at once. A `WIDE` value spans several registers, and so keeps a
running sum out of memory. Tables are C-contiguous float64, and indices are not checked. If numba
cannot compile that, the same kernels are compiled with one number to a value.
"""

import numba
import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import Function, give_up_internals, lean_kernel

_PADDING, _CACHE_LINE = 4, 64


def _store(table: Array, row: int, lane: int, value: float) -> None:
    table[row, lane] = value


def _add_to(table: Array, row: int, lane: int, value: float) -> None:
    table[row, lane] += value


def _scatter_add(
    table: Array, column: int, rows: Array, line: int, lane: int, value: float
) -> None:
    table[rows[line, lane], column] += value


_PLAIN = {
    "LANES": 1,
    "WIDE": 1,
    "load": numba.njit(lambda table, row, lane: table[row, lane]),
    "store": numba.njit(_store),
    "add_to": numba.njit(_add_to),
    "gather": numba.njit(lambda table, column, rows, line, lane: table[rows[line, lane], column]),
    "scatter_add": numba.njit(_scatter_add),
    "broadcast": numba.njit(lambda number: 1.0 * number),
    "lane_sum": numba.njit(lambda value: value),
    "all_above": numba.njit(lambda left, right: left > right),
}
_PLAIN |= {"load_wide": _PLAIN["load"], "broadcast_wide": _PLAIN["broadcast"]}

try:
    from stvlab.core.simd import (
        LANES,
        WIDE,
        add_to,
        all_above,
        broadcast,
        broadcast_wide,
        gather,
        lane_sum,
        load,
        load_wide,
        scatter_add,
        store,
    )
except Exception as error:
    give_up_internals(error)
    globals().update(_PLAIN)

__all__ = [
    "LANES", "WIDE", "add_to", "all_above", "broadcast", "broadcast_wide", "gather", "lane_sum",
    "load", "load_wide", "scatter_add", "store",
]  # fmt: skip


def lane_kernel(function: Function) -> Function:
    """Compile a `lean_kernel` that works in lanes."""
    return lean_kernel(function, plain=_PLAIN)


def padded(components: int) -> int:
    return -(-components // _PADDING) * _PADDING


def lane_table(rows: int, components: int) -> Array:
    """Zeros, with padded columns, placed so that no vector straddles two cache lines."""
    size = rows * padded(components)
    spare = np.zeros(size + _CACHE_LINE // 8)
    offset = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[offset : offset + size].reshape(rows, -1)
