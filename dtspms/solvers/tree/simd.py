"""SIMD: a *vector* of 32 small integers, its *lanes*, that compiled code keeps in registers.

These lanes are the processor's, and have nothing to do with those of a plan.

numba does not keep the running minimum of an array's rows in a register, and the tree spends its time on
just that. Each function here is one or two LLVM instructions, which LLVM adapts to the processor.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .bound import LANES

_LANE = ir.IntType(16)
_LLVM_VECTOR = ir.VectorType(_LANE, LANES)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("Vector")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_VECTOR)


_VECTOR = _VectorType()


def _call(builder: Any, name: str, result: Any, arguments: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v32i16"), arguments)


def _lane_by_lane(emit: Callable[[Any, Any], Any]) -> Any:
    def operation(_typing: Any, first: Any, second: Any) -> Any:
        return _VECTOR(_VECTOR, _VECTOR), lambda _context, builder, _signature, pair: emit(builder, pair)

    return intrinsic(operation)


plus = _lane_by_lane(lambda builder, pair: builder.add(*pair))
minus = _lane_by_lane(lambda builder, pair: builder.sub(*pair))
minimum = _lane_by_lane(lambda builder, pair: _call(builder, "smin", _LLVM_VECTOR, pair))
maximum = _lane_by_lane(lambda builder, pair: _call(builder, "smax", _LLVM_VECTOR, pair))


@intrinsic
def load_row(_typing: Any, table: Any, index: Any) -> Any:
    """Row ``index`` of a contiguous int16 array that is read as shape (rows, 32).

    Of ``TreeCity.detour``, it gives the detours of the first 32 orders on the arc with that number.
    """

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        rows = builder.bitcast(data, _LLVM_VECTOR.as_pointer())
        return builder.load(builder.gep(rows, [arguments[1]]), align=2)

    return _VECTOR(table, types.int64), emit


@intrinsic
def filled(_typing: Any, value: Any) -> Any:
    """A vector with ``value`` in every lane."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_LLVM_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _VECTOR(types.int16), emit


@intrinsic
def largest(_typing: Any, values: Any) -> Any:
    """The largest entry of a vector."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _call(builder, "vector.reduce.smax", _LANE, arguments)

    return types.int16(_VECTOR), emit


@intrinsic
def equal_lanes(_typing: Any, first: Any, second: Any) -> Any:
    """The set of lanes in which two vectors agree, as bits."""

    def emit(_context: Any, builder: Any, _signature: Any, pair: Any) -> Any:
        bits = builder.bitcast(builder.icmp_signed("==", *pair), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(_VECTOR, _VECTOR), emit
