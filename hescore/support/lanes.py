"""A Numba type that holds several numbers, or lanes, in the CPU's vector registers.

A kernel is written as if it worked on one float. ``+ - * /``, `min`, `max` and `abs` act on each
lane, and also accept plain floats. Numba itself vectorises only loops over arrays, whose values
pass through memory at every step, whereas lanes stay in registers.

The numbers must be finite. `padded` is the only function that works outside a kernel.
"""

import operator
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

import numpy as np
from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from hescore.support.arrays import Floats


def _has_avx512() -> bool:
    with suppress(RuntimeError):  # LLVM cannot tell on every platform
        chosen = getattr(config, "CPU_FEATURES", None) is not None  # the user named a target CPU
        return not chosen and bool(binding.get_host_cpu_features().get("avx512f"))
    return False


VECTOR = 8 if _has_avx512() else 4  # the numbers in one register
# The lanes fill two vector registers, whose work the CPU overlaps. With more lanes, a kernel's
# variables would not fit in the registers, and it would be slower.
LANES = 2 * VECTOR

_FINITE = ("nnan", "ninf", "nsz")  # a kernel adds its own flags, such as that for fusing


def padded(values: Floats, width: int = LANES) -> Floats:
    """Repeat values along the last axis, until that axis is a multiple of ``width``."""
    count = values.shape[-1]
    if count % width == 0:
        return values
    return values[..., np.arange(-(-count // width) * width) % count]


def _only_compiled() -> NoReturn:
    raise TypeError("Lanes exist only in a compiled kernel. Unset NUMBA_DISABLE_JIT.")


def many() -> float:
    """Return zero in each of `LANES` lanes."""
    _only_compiled()


def one() -> float:
    """Return zero in a single lane."""
    _only_compiled()


def take(array: Any, index: tuple[int, ...], like: float) -> float:
    """Read as many lanes as ``like`` has, along the last axis of a C array from ``index`` on."""
    _only_compiled()


def put(array: Any, index: tuple[int, ...], lanes: float) -> None:
    """Write lanes to the place from which `take` would read them."""
    _only_compiled()


def fused(left: float, right: float, addend: float) -> float:
    """Return ``left * right + addend`` in one instruction, even if the product is used again."""
    _only_compiled()


def where_above(left: float, right: float, then: float, otherwise: float) -> float:
    """Return ``then if left > right else otherwise`` in each lane."""
    _only_compiled()


def any_above(left: float, right: float) -> bool:
    """Return whether ``left > right`` in any lane."""
    _only_compiled()


def largest(lanes: float) -> float:
    """Return the largest of the lanes, as a plain float."""
    _only_compiled()


def root(lanes: float) -> float:
    """Return the square root of each lane."""
    _only_compiled()


class _Lanes(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"lanes{width}")


def _vector(kind: Any) -> Any:
    return ir.VectorType(ir.DoubleType(), kind.width)


_model: Any = models.PrimitiveModel
_register: Any = register_model
_typed: Any = type_callable
_lowered: Any = lower_builtin
_register(_Lanes)(lambda manager, kind: _model(manager, kind, _vector(kind)))


def _lanewise(
    function: Callable[..., Any], count: int, emit: Callable[..., Any], result: Any = None
) -> None:
    """Define a function of ``count`` arguments, of which one or more are lanes."""

    def lanes_among(*kinds: Any) -> Any:
        return next((kind for kind in kinds if isinstance(kind, _Lanes)), None)

    def typed(*kinds: Any) -> Any:
        return lanes_among(*kinds) and (result or lanes_among(*kinds))

    # Numba reads the number of arguments from a typer's signature.
    typers = (
        lambda a: typed(a),
        lambda a, b: typed(a, b),
        lambda a, b, c: typed(a, b, c),
        lambda a, b, c, d: typed(a, b, c, d),
    )
    _typed(function)(lambda _: typers[count - 1])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _vector(lanes_among(*signature.args))
        first = ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None)

        def spread(value: Any, kind: Any) -> Any:
            if isinstance(kind, _Lanes):
                return value
            number = context.cast(builder, value, kind, types.float64)
            alone = builder.insert_element(vector(None), number, ir.IntType(32)(0))
            return builder.shuffle_vector(alone, alone, first)

        return emit(builder, *map(spread, values, signature.args))

    _lowered(function, _Lanes, *[types.Any] * (count - 1))(lower)
    if count > 1:
        _lowered(function, types.Number, _Lanes, *[types.Any] * (count - 2))(lower)


def _instruction(name: str, builder: Any, *operands: Any) -> Any:
    return getattr(builder, name)(*operands, flags=_FINITE)


def _intrinsic(name: str, builder: Any, *operands: Any) -> Any:
    vector = operands[0].type
    kind, name = (
        ir.FunctionType(vector, [vector] * len(operands)),
        f"llvm.{name}.v{vector.count}f64",
    )
    declare: Any = cgutils.get_or_insert_function
    return builder.call(declare(builder.module, kind, name), operands)


def _select(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right, flags=_FINITE), then, otherwise)


def _any_above(builder: Any, left: Any, right: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">", left, right), ir.IntType(left.type.count))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _largest(builder: Any, lanes: Any) -> Any:
    top, *others = (
        builder.extract_element(lanes, ir.IntType(32)(n)) for n in range(lanes.type.count)
    )
    for other in others:
        top = _select(builder, top, other, top, other)
    return top


for _name, _operators in {
    "fadd": (operator.add, operator.iadd),
    "fsub": (operator.sub, operator.isub),
    "fmul": (operator.mul, operator.imul),
    "fdiv": (operator.truediv,),
}.items():
    for _operator in _operators:
        _lanewise(_operator, 2, partial(_instruction, _name))
_UNARY: dict[Any, str] = {abs: "fabs", root: "sqrt"}
for _function, _name in _UNARY.items():
    _lanewise(_function, 1, partial(_intrinsic, _name))
_lanewise(operator.neg, 1, partial(_instruction, "fneg"))
_lanewise(max, 2, lambda builder, a, b: _select(builder, a, b, a, b))
_lanewise(min, 2, lambda builder, a, b: _select(builder, b, a, a, b))
_lanewise(fused, 3, partial(_intrinsic, "fmuladd"))
_lanewise(where_above, 4, _select)
_lanewise(any_above, 2, _any_above, types.boolean)
_lanewise(largest, 1, _largest, types.float64)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_kind, index_kind, lanes_kind = signature.args
    unpack: Any = cgutils.unpack_tuple
    locate: Any = cgutils.get_item_pointer
    places = zip(unpack(builder, values[1]), index_kind, strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in places]
    array = context.make_array(array_kind)(context, builder, values[0])
    first = locate(context, builder, array_kind, array, index)
    return builder.bitcast(first, _vector(lanes_kind).as_pointer())


def _fits(array: Any, index: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float64 and array.ndim == len(index))


def _take(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = _address(context, builder, signature, values)
    return builder.load(address, align=8, typ=_vector(signature.return_type))


def _put(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _address(context, builder, signature, values), align=8)
    return context.get_dummy_value()


_typed(take)(lambda _: lambda array, index, like: like if _fits(array, index) else None)
_typed(put)(lambda _: lambda array, index, lanes: types.none if _fits(array, index) else None)
_lowered(take, types.Array, types.BaseTuple, _Lanes)(_take)
_lowered(put, types.Array, types.BaseTuple, _Lanes)(_put)
_typed(many)(lambda _: lambda: _Lanes(LANES))
_typed(one)(lambda _: lambda: _Lanes(1))
for _zeros in (many, one):
    _lowered(_zeros)(lambda context, builder, signature, _: _vector(signature.return_type)(None))
