"""Blocks of named rows, in one aligned float32 buffer of (blocks, rows, lanes)."""

from collections import namedtuple
from collections.abc import Callable
from typing import Any, TypeVar, get_type_hints

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, models, register_model

from ssmc.engines.vectors.jit import intrinsic
from ssmc.engines.vectors.kinds import Floats, Ints, Table
from ssmc.engines.vectors.simd import FLOATS, I32, INTS, WIDTH, call

B = TypeVar("B")


class _Block(types.Type):
    def __init__(self, rows: type) -> None:
        super().__init__(f"{rows.__module__}.{rows.__qualname__}")
        self.kinds = {n: {Floats: FLOATS, Ints: INTS}[k] for n, k in get_type_hints(rows).items()}

    def address(self, builder: Any, first: Any, name: str) -> Any:
        row = builder.gep(first, [I32(list(self.kinds).index(name) * WIDTH)])
        return builder.bitcast(row, self.kinds[name].llvm.as_pointer())


def declare(rows: type[B]) -> tuple[Any, Callable[[Table, int], B]]:
    """Make a row of each annotation of a class, bases first. Returns the rows' numbers by name,
    for scalar code, and `block(buffer, index)`, whose attributes vector code reads and writes.
    """
    kind = _Block(rows)
    count = len(kind.kinds)

    def block(_: Any, lanes: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            data = context.make_array(lanes)(context, builder, arguments[0]).data
            return builder.gep(data, [builder.mul(arguments[1], arguments[1].type(count * WIDTH))])

        return kind(lanes, index), emit

    numbers: Any = namedtuple("numbers", list(kind.kinds))  # type: ignore[misc]
    return numbers(*range(count)), intrinsic(block)


@infer_getattr
class _RowTypes(AttributeTemplate):
    key = _Block

    def generic_resolve(self, kind: _Block, name: str) -> Any:  # type: ignore[override]
        return kind.kinds.get(name)


def _read_row(context: Any, builder: Any, kind: _Block, first: Any, name: str) -> Any:
    return builder.load(kind.address(builder, first, name), align=4 * WIDTH)


def _write_row(context: Any, builder: Any, given: Any, arguments: Any, name: str) -> None:
    # The fence keeps LLVM 22 from turning `row = where(mask, x, row)` into a masked store, which
    # is very slow on Zen 1 to 3.
    fence, value = f"llvm.arithmetic.fence.v{WIDTH}f32", builder.bitcast(arguments[1], FLOATS.llvm)
    value = builder.bitcast(call(builder, fence, value.type, value), arguments[1].type)
    builder.store(value, given.args[0].address(builder, arguments[0], name), align=4 * WIDTH)


register_model(_Block)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.FloatType().as_pointer())
)
lower_getattr_generic(_Block)(_read_row)
lower_setattr_generic(_Block)(_write_row)
