"""The state of the trajectories in flight: one buffer of (blocks, rows, 16 lanes).

Vector code uses a `Block`'s rows as attributes. Scalar code indexes the buffer by `ROW`.
"""

from collections import namedtuple
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, models, register_model

from ssmc.engines.valleys.kernel.layout import LANES, Table, aligned
from ssmc.engines.vectors.jit import intrinsic
from ssmc.engines.vectors.simd import FLOATS, I32, INTS, WIDTH, Floats, Ints


class Block:
    """16 trajectories. Annotations are strings here because both types are `Any` to mypy."""

    # Sums and state that a window stores, in the order of `Tally`.
    x0: "Floats"
    x1: "Floats"
    x2: "Floats"
    drift0: "Floats"
    drift1: "Floats"
    drift2: "Floats"
    jumps0: "Floats"
    jumps1: "Floats"
    jumps2: "Floats"
    response0: "Floats"
    response1: "Floats"
    response2: "Floats"
    response3: "Floats"
    response4: "Floats"
    response5: "Floats"
    response6: "Floats"
    response7: "Floats"
    response8: "Floats"
    balance0: "Floats"
    balance1: "Floats"
    balance2: "Floats"
    balance3: "Floats"
    energy_time: "Floats"
    overflows: "Floats"
    lost: "Floats"
    beyond: "Floats"
    reflected: "Floats"
    h0: "Floats"
    h1: "Floats"
    h2: "Floats"
    energy: "Floats"
    peak_energy: "Floats"

    # The rest of the state.
    valley: "Ints"
    p0: "Floats"
    p1: "Floats"
    p2: "Floats"
    momentum: "Floats"  # |p| at the start of a flight
    random0: "Ints"
    random1: "Ints"
    random2: "Ints"
    random3: "Ints"
    time_left: "Floats"  # in this slice
    raised: "Floats"  # this trajectory's Γ, once it has been raised
    trajectory: "Ints"
    slot: "Ints"  # its row in the counts

    # Handed from pass to pass within a step.
    time: "Floats"
    bound: "Ints"
    depth: "Floats"  # twice ∫Γ dt up to the candidate
    gamma: "Floats"  # at the flight's end; infinite if it ended without a candidate
    node: "Ints"
    fraction: "Floats"
    lower_rate: "Floats"  # the lower node's part in `rate`
    rate: "Floats"
    lifetime: "Floats"  # τ
    outcome: "Ints"
    entry: "Ints"  # in the alias tables
    coin: "Ints"  # decides between its column and its alias
    counter: "Ints"
    final_energy: "Floats"
    law: "Ints"
    law_a: "Floats"
    law_b: "Floats"
    turn: "Floats"
    directed_rate: "Floats"
    directed_node: "Ints"
    excess: "Floats"
    shortfall: "Floats"


_KINDS = {name: {"Floats": FLOATS, "Ints": INTS}[k] for name, k in Block.__annotations__.items()}
ROWS = len(_KINDS)
ROW: Any = namedtuple("ROW", list(_KINDS))(*range(ROWS))
FIRST_SCRATCH_ROW = ROW.time


def new_lanes() -> Table:
    return aligned((LANES // WIDTH, ROWS, WIDTH))


class _BlockType(types.Type):
    pass


_BLOCK = _BlockType("Block")
register_model(_BlockType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.FloatType().as_pointer())
)


@intrinsic
def block(_: Any, lanes: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(lanes)(context, builder, arguments[0]).data
        return builder.gep(data, [builder.mul(arguments[1], arguments[1].type(ROWS * WIDTH))])

    return _BLOCK(lanes, index), emit


@infer_getattr
class _RowTypes(AttributeTemplate):
    key = _BLOCK

    def generic_resolve(self, _: Any, name: str) -> Any:  # type: ignore[override]
        return _KINDS.get(name)


def _address(builder: Any, first: Any, name: str) -> Any:
    row = builder.gep(first, [I32(getattr(ROW, name) * WIDTH)])
    return builder.bitcast(row, _KINDS[name].llvm.as_pointer())


def _read_row(context: Any, builder: Any, _: Any, first: Any, name: str) -> Any:
    return builder.load(_address(builder, first, name), align=64)


def _write_row(context: Any, builder: Any, given: Any, arguments: Any, name: str) -> None:
    builder.store(arguments[1], _address(builder, arguments[0], name), align=64)


lower_getattr_generic(_BlockType)(_read_row)
lower_setattr_generic(_BlockType)(_write_row)
