"""Table look-ups for all lanes at once. Indices are not checked: callers clamp them.

They go lane by lane, and are fastest with an index that an earlier pass left in a row: each lane's
is then one load, and need not be extracted from a register.
"""

from collections.abc import Callable
from typing import Any, Protocol, overload

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy.typing import NDArray

from ssmc.engines.vectors.jit import intrinsic
from ssmc.engines.vectors.kinds import FEW_COLUMNS, Floats, Ints, Table, Words
from ssmc.engines.vectors.simd import FLOATS, I32, INTS, WIDTH, call, indices


def _scalars(builder: Any, vector: Any) -> list[Any]:
    lanes = (builder.extract_element(vector, I32(i)) for i in range(WIDTH))
    return [builder.zext(lane, ir.IntType(64)) for lane in lanes]


def _load(builder: Any, data: Any, offset: Any, length: int) -> Any:
    kind = ir.VectorType(ir.FloatType(), length)
    return builder.load(builder.bitcast(builder.gep(data, [offset]), kind.as_pointer()), align=4)


def _join(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        both = indices(range(2 * parts[0].type.count))
        parts = [builder.shuffle_vector(*parts[i : i + 2], both) for i in range(0, len(parts), 2)]
    return parts[0]


def _single(builder: Any, data: Any, index: Any, kind: ir.VectorType) -> Any:
    result = ir.Constant(kind, ir.Undefined)
    for position, lane in enumerate(_scalars(builder, index)):
        value = builder.load(builder.gep(data, [lane]))
        result = builder.insert_element(result, value, I32(position))
    return result


def _gather(_: Any, table: Any, index: Any) -> Any:
    """table[index], of a flat float32 or uint32 array."""
    kind = FLOATS if table.dtype == types.float32 else INTS

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        return _single(builder, data, arguments[1], kind.llvm)

    return kind(table, index), emit


def _scatter_add(_: Any, table: Any, index: Any, amount: Any) -> Any:
    """table.flat[index] += amount, lane by lane: an integer, or `Floats` into float64."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        for position, lane in enumerate(_scalars(builder, arguments[1])):
            total = builder.load(address := builder.gep(data, [lane]))
            if amount == FLOATS:
                term = builder.extract_element(arguments[2], I32(position))
                builder.store(builder.fadd(total, builder.fpext(term, total.type)), address)
            else:
                term = context.cast(builder, arguments[2], amount, table.dtype)
                builder.store(builder.add(total, term), address)

    return types.void(table, index, amount), emit


def _prefetch(_: Any, table: Any, index: Any) -> Any:
    """Start to bring table[index] into the cache, for a later pass."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        for lane in _scalars(builder, arguments[1]):
            address = builder.bitcast(builder.gep(data, [lane]), cgutils.voidptr_t)
            call(builder, "llvm.prefetch.p0i8", ir.VoidType(), address, I32(0), I32(3), I32(1))

    return types.void(table, index), emit


def _gather_four(_: Any, table: Any, index: Any) -> Any:
    """table[index], ..., table[index + 3]: a load a lane and a transposition, for four gathers."""
    result = types.UniTuple(FLOATS, 4)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        rows = [_load(builder, data, lane, 4) for lane in _scalars(builder, arguments[1])]

        def mix(left: Any, right: Any, pattern: tuple[int, ...]) -> Any:
            # The same shuffle within each 128 bits, which is the cheap kind.
            order = (at + i % 4 + i // 4 * WIDTH for at in range(0, WIDTH, 4) for i in pattern)
            return builder.shuffle_vector(left, right, indices(order))

        a, b, c, d = (_join(builder, rows[i::4]) for i in range(4))
        halves = [(mix(a, b, half), mix(c, d, half)) for half in ((0, 4, 1, 5), (2, 6, 3, 7))]
        columns = [mix(*half, pair) for half in halves for pair in ((0, 1, 4, 5), (2, 3, 6, 7))]
        return context.make_tuple(builder, result, columns)

    return result(table, index), emit


def _permute(builder: Any, features: str, row: Any, index: Any) -> Any:
    """row[index], for indices below 8, within a register."""
    if "+avx512f" in features:
        row = builder.shuffle_vector(row, ir.Constant(row.type, None), indices(range(WIDTH)))
        return call(builder, "llvm.x86.avx512.permvar.sf.512", row.type, row, index)
    if "+avx2" in features:
        halves = (builder.shuffle_vector(index, index, indices(range(i, i + 8))) for i in (0, 8))
        parts = [call(builder, "llvm.x86.avx2.permps", row.type, row, half) for half in halves]
        return _join(builder, parts)
    result = ir.Constant(FLOATS.llvm, ir.Undefined)
    for lane in map(I32, range(WIDTH)):
        value = builder.extract_element(row, builder.extract_element(index, lane))
        result = builder.insert_element(result, value, lane)
    return result


def column_reader(fields: Any) -> Callable[[Table, Ints], Any]:
    """read(table, index) gives each lane's column of a `column_table`, as the named tuple `fields`.
    LLVM drops the rows that the caller does not use.
    """
    result = types.NamedUniTuple(FLOATS, len(fields._fields), fields)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        column, count = arguments[1], builder.extract_value(array.shape, 1)
        slots = [cgutils.alloca_once(builder, FLOATS.llvm) for _ in fields._fields]
        few = builder.icmp_signed("==", count, count.type(FEW_COLUMNS))
        with builder.if_else(few, likely=True) as (in_registers, in_memory):
            with in_registers:
                features = context.codegen().magic_tuple()[2]
                for i, slot in enumerate(slots):
                    row = _load(builder, array.data, I32(i * FEW_COLUMNS), FEW_COLUMNS)
                    builder.store(_permute(builder, features, row, column), slot)
            with in_memory:
                for i, slot in enumerate(slots):
                    row = builder.gep(array.data, [builder.mul(count, count.type(i))])
                    builder.store(_single(builder, row, column, FLOATS.llvm), slot)
        return context.make_tuple(builder, result, [builder.load(slot) for slot in slots])

    return intrinsic(lambda _, table, index: (result(table, index), emit))


class _Gather(Protocol):
    @overload
    def __call__(self, table: Table, index: Ints, /) -> Floats: ...
    @overload
    def __call__(self, table: Words, index: Ints, /) -> Ints: ...


gather: _Gather = intrinsic(_gather)
gather_four: Callable[[Table, Ints], tuple[Floats, ...]] = intrinsic(_gather_four)
prefetch: Callable[[NDArray[Any], Ints], None] = intrinsic(_prefetch)
scatter_add: Callable[[NDArray[Any], Ints, Floats | int], None] = intrinsic(_scatter_add)
