"""The operations of `lanes` as LLVM vector instructions, written against numba's internals."""

import operator
from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES, WIDE = 4, 16


class _Lanes(types.Type):
    def __init__(self, count: int) -> None:
        self.vector = ir.VectorType(ir.DoubleType(), count)
        super().__init__(name=f"Lanes({count})")


_lanes, _wide = _Lanes(LANES), _Lanes(WIDE)


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.vector)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: _Lanes) -> Any:
    # Unrolling these short loops gains nothing, and would double the time to compile them.
    builder.function.attributes.add("optsize")
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    row, lane = (context.cast(builder, arguments[i], signature.args[i], types.intp) for i in (1, 2))
    offset = builder.add(builder.mul(row, builder.extract_value(table.shape, 1)), lane)
    return builder.bitcast(
        builder.gep(table.data, [offset], inbounds=True), kind.vector.as_pointer()
    )


def _is_table(table: Any, dtype: Any = types.float64) -> bool:
    return (table.dtype, table.ndim, table.layout) == (dtype, 2, "C")


def _entries(builder: Any, vector: Any) -> list[Any]:
    lanes = range(vector.type.count)
    return [builder.extract_element(vector, ir.IntType(32)(lane)) for lane in lanes]


def _loader(kind: _Lanes) -> Any:
    @intrinsic
    def load(typing: Any, table: Any, row: Any, lane: Any) -> Any:
        """``table[row, lane:]``, as far as the lanes go."""

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, kind), align=8)

        return (kind(table, row, lane), build) if _is_table(table) else None

    return load


def _broadcaster(kind: _Lanes) -> Any:
    @intrinsic
    def broadcast(typing: Any, number: Any) -> Any:
        """The same number in every lane."""

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            first = builder.insert_element(kind.vector(None), arguments[0], ir.IntType(32)(0))
            zeros = ir.VectorType(ir.IntType(32), kind.vector.count)(None)
            return builder.shuffle_vector(first, first, zeros)

        return kind(types.float64), build

    return broadcast


load, load_wide = _loader(_lanes), _loader(_wide)
broadcast, broadcast_wide = _broadcaster(_lanes), _broadcaster(_wide)


@intrinsic
def store(typing: Any, table: Any, row: Any, lane: Any, value: Any) -> Any:
    """``table[row, lane : lane + len(value)] = value``"""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(
            arguments[3], _address(context, builder, signature, arguments, value), align=8
        )

    return (types.void(table, row, lane, value), build) if _is_table(table) else None


@intrinsic
def add_to(typing: Any, table: Any, row: Any, lane: Any, value: Any) -> Any:
    """``table[row, lane : lane + len(value)] += value``"""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, value)
        builder.store(builder.fadd(builder.load(address, align=8), arguments[3]), address, align=8)

    return (types.void(table, row, lane, value), build) if _is_table(table) else None


def _listed(context: Any, builder: Any, signature: Any, arguments: Any) -> Iterator[Any]:
    """The address of each of ``table[rows[line, lane : lane + WIDE], column]``."""
    kinds = signature.args
    table, rows = (context.make_array(kinds[i])(context, builder, arguments[i]) for i in (0, 2))
    column, line, lane = (
        context.cast(builder, arguments[i], kinds[i], types.intp) for i in (1, 3, 4)
    )
    first = builder.add(builder.mul(line, builder.extract_value(rows.shape, 1)), lane)
    top, listed = builder.gep(table.data, [column]), builder.gep(rows.data, [first])
    for each in range(WIDE):
        row = builder.load(builder.gep(listed, [first.type(each)]))
        row = context.cast(builder, row, kinds[2].dtype, types.intp)
        yield builder.gep(top, [builder.mul(row, builder.extract_value(table.shape, 1))])


@intrinsic
def gather(typing: Any, table: Any, column: Any, rows: Any, line: Any, lane: Any) -> Any:
    """``table[rows[line, lane : lane + WIDE], column]``"""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _wide.vector(None)
        for each, address in enumerate(_listed(context, builder, signature, arguments)):
            vector = builder.insert_element(vector, builder.load(address), ir.IntType(32)(each))
        return vector

    fits = _is_table(table) and _is_table(rows, types.uint32)
    return (_wide(table, column, rows, line, lane), build) if fits else None


@intrinsic
def scatter_add(
    typing: Any, table: Any, column: Any, rows: Any, line: Any, lane: Any, value: Any
) -> Any:
    """Add ``value`` to what `gather` would read. A row may be listed more than once."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        addresses = _listed(context, builder, signature, arguments)
        for address, term in zip(addresses, _entries(builder, arguments[5]), strict=True):
            builder.store(builder.fadd(builder.load(address), term), address)

    fits = _is_table(table) and _is_table(rows, types.uint32)
    return (types.void(table, column, rows, line, lane, _wide), build) if fits else None


@intrinsic
def lane_sum(typing: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, c, d = _entries(builder, arguments[0])
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return types.float64(_lanes), build


@intrinsic
def all_above(typing: Any, left: Any, right: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", *arguments), ir.IntType(LANES))
        return builder.icmp_unsigned("==", bits, bits.type(-1))

    return types.boolean(_lanes, _lanes), build


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments)

        return left(left, right), build

    @overload(symbol)
    def _(left, right):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        alike = isinstance(left, _Lanes) and left == right
        return (lambda left, right: apply(left, right)) if alike else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
