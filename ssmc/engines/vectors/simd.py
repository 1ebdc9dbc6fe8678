"""Vectors of 16 lanes as numba values, so that a kernel is vectorised by construction.

LLVM maps them onto what the CPU has: one AVX-512 register, two of AVX2, four of NEON. The
width is fixed: AVX2 is slower with 8 lanes or 32, and rejection loops draw for a whole vector, so
results would depend on it.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, overload

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from ssmc.engines.vectors.jit import intrinsic
from ssmc.engines.vectors.kinds import Float, Floats, Int, Ints, Mask

WIDTH = 16

I32 = ir.IntType(32)


class Vector(types.Type):
    def __init__(self, name: str, element: ir.Type, scalar: types.Type) -> None:
        super().__init__(name)
        self.llvm, self.scalar = ir.VectorType(element, WIDTH), scalar


FLOATS = Vector("Floats", ir.FloatType(), types.float32)
INTS = Vector("Ints", I32, types.uint32)
MASK = Vector("Mask", ir.IntType(1), types.boolean)

register_model(Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))


def indices(values: Any) -> ir.Constant:
    values = list(values)
    return ir.Constant(ir.VectorType(I32, len(values)), values)


def spread(context: Any, builder: Any, value: Any, source: Any, target: Vector) -> Any:
    """A scalar in every lane; a vector as it is."""
    if isinstance(source, Vector):
        return value
    scalar = context.cast(builder, value, source, target.scalar)
    empty = ir.Constant(target.llvm, ir.Undefined)
    return builder.shuffle_vector(
        builder.insert_element(empty, scalar, I32(0)), empty, indices([0] * WIDTH)
    )


def call(builder: Any, name: str, result: ir.Type, *arguments: Any) -> Any:
    """Call one of LLVM's intrinsics."""
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _common(*operands: Any) -> Vector | None:
    vectors = {operand for operand in operands if isinstance(operand, Vector)}
    return vectors.pop() if len(vectors) == 1 else None


def _define(names: str, emitters: dict[Vector, Callable[..., Any]], result: Any = None) -> None:
    def typer(left: Any, right: Any) -> Any:
        kind = _common(left, right)
        return (result or kind) if kind in emitters else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = _common(*signature.args)
        assert kind is not None
        pairs = zip(arguments, signature.args, strict=True)
        return emitters[kind](builder, *(spread(context, builder, *pair, kind) for pair in pairs))

    for name in names.split():
        function = getattr(operator, name)
        type_callable(function)(lambda _: typer)
        for operands in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
            lower_builtin(function, *operands)(lower)


def _instruction(name: str, *leading: str, **options: Any) -> Callable[..., Any]:
    return lambda builder, left, right: getattr(builder, name)(*leading, left, right, **options)


for _name in ("add", "sub", "mul"):  # "contract" allows fused multiply-adds and nothing else
    _float = _instruction(f"f{_name}", flags=("contract",))
    _define(f"{_name} i{_name}", {FLOATS: _float, INTS: _instruction(_name)})
_define("truediv itruediv", {FLOATS: _instruction("fdiv")})
for _names, _name in (("and_ iand", "and_"), ("or_ ior", "or_"), ("xor ixor", "xor")):
    _define(_names, dict.fromkeys((INTS, MASK), _instruction(_name)))
_define("lshift", {INTS: _instruction("shl")})
_define("rshift", {INTS: _instruction("lshr")})
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")):
    _float = _instruction("fcmp_ordered", _sign)
    _define(_name, {FLOATS: _float, INTS: _instruction("icmp_unsigned", _sign)}, MASK)


def _unary(source: Vector, result: Any, emit: Callable[[Any, Any], Any]) -> Any:
    def typer(_: Any, value: Any) -> Any:
        if value == source:
            return result(value), lambda _, builder, __, arguments: emit(builder, arguments[0])
        return None

    return intrinsic(typer)


def _llvm(name: str, result: ir.Type, element: str = "f32") -> Callable[[Any, Any], Any]:
    return lambda builder, x: call(builder, f"llvm.{name}.v{WIDTH}{element}", result, x)


sqrt: Callable[[Floats], Floats] = _unary(FLOATS, FLOATS, _llvm("sqrt", FLOATS.llvm))
absolute: Callable[[Floats], Floats] = _unary(FLOATS, FLOATS, _llvm("fabs", FLOATS.llvm))
bits_of: Callable[[Floats], Ints] = _unary(FLOATS, INTS, lambda b, x: b.bitcast(x, INTS.llvm))
from_bits: Callable[[Ints], Floats] = _unary(INTS, FLOATS, lambda b, x: b.bitcast(x, FLOATS.llvm))
# These two take integers as signed, which every CPU converts in one instruction.
truncate: Callable[[Floats], Ints] = _unary(FLOATS, INTS, lambda b, x: b.fptosi(x, INTS.llvm))
to_float: Callable[[Ints], Floats] = _unary(INTS, FLOATS, lambda b, x: b.sitofp(x, FLOATS.llvm))
any_lane: Callable[[Mask], bool] = _unary(
    MASK, types.boolean, _llvm("vector.reduce.or", ir.IntType(1), "i1")
)


class _Choice(Protocol):
    @overload
    def __call__(self, mask: Mask, chosen: Ints | Int, other: Ints | Int, /) -> Ints: ...
    @overload
    def __call__(self, mask: Mask, chosen: Floats | Float, other: Floats | Float, /) -> Floats: ...


class _Extreme(Protocol):
    @overload
    def __call__(self, left: Ints, right: Ints | Int, /) -> Ints: ...
    @overload
    def __call__(self, left: Floats, right: Floats | Float, /) -> Floats: ...


def _where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    kind = _common(chosen, other) or (FLOATS if isinstance(chosen, types.Float) else INTS)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments[1:], signature.args[1:], strict=True)
        return builder.select(arguments[0], *(spread(context, builder, *p, kind) for p in pairs))

    return kind(mask, chosen, other), emit


def _extreme(sign: str) -> _Extreme:
    """The second operand wins against a NaN, so a clamped index is always in range."""

    def typer(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            first, second = arguments[0], spread(context, builder, arguments[1], right, left)
            compare = builder.fcmp_ordered if left == FLOATS else builder.icmp_unsigned
            return builder.select(compare(sign, first, second), first, second)

        return left(left, right), emit

    return intrinsic(typer)


where: _Choice = intrinsic(_where)
minimum, maximum = _extreme("<"), _extreme(">")
