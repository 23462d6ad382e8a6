"""A Numba type for several numbers that a kernel works on at once, in the CPU's vector registers.

A kernel is written as if for one float: ``+ - * /``, `min`, `max` and `abs` act lane by lane, and
take plain floats too. Numba vectorises only loops over arrays, whose values then go through memory
at every step; these stay in registers. The numbers must be finite. Only `padded` has a
meaning outside a kernel.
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
        chosen = getattr(config, "CPU_FEATURES", None) is not None  # and so compiled for any host
        return not chosen and bool(binding.get_host_cpu_features().get("avx512f"))
    return False


# Two vector registers, whose work overlaps. More would not fit in them, and so be slower.
LANES = 16 if _has_avx512() else 8

_FINITE = ("nnan", "ninf", "nsz", "contract")


def padded(values: Floats, *, alone: bool = True) -> Floats:
    """The last axis, filled up to a whole number of `LANES`. One value may stay ``alone``."""
    count = values.shape[-1]
    if count % LANES == 0 or (count == 1 and alone):
        return values
    return values[..., np.arange(-(-count // LANES) * LANES) % count]


def _only_compiled() -> NoReturn:
    raise TypeError("Lanes exist only in a compiled kernel. Unset NUMBA_DISABLE_JIT.")


def many() -> float:
    """Zero in each of `LANES` lanes."""
    _only_compiled()


def one() -> float:
    """Zero in a single lane."""
    _only_compiled()


def take(array: Any, index: tuple[int, ...], like: float) -> float:
    """As many lanes as ``like`` has, from an index on along the last axis of a C array."""
    _only_compiled()


def put(array: Any, index: tuple[int, ...], lanes: float) -> None:
    """Write lanes where `take` would read them."""
    _only_compiled()


def fused(left: float, right: float, addend: float) -> float:
    """``left * right + addend`` in one instruction, even where the product is needed twice."""
    _only_compiled()


def where_above(left: float, right: float, then: float, otherwise: float) -> float:
    """``then if left > right else otherwise``."""
    _only_compiled()


def any_above(left: float, right: float) -> bool:
    """Whether ``left > right`` in any lane."""
    _only_compiled()


def largest(lanes: float) -> float:
    """The largest of the lanes, as a plain float."""
    _only_compiled()


def truncated(lanes: float) -> float:
    """Rounded towards zero."""
    _only_compiled()


def rounded(lanes: float) -> float:
    """Rounded to the nearest whole number, and halves to the even one."""
    _only_compiled()


def root(lanes: float) -> float:
    """The square root."""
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
_ALONE: dict[Any, str] = {abs: "fabs", truncated: "trunc", rounded: "rint", root: "sqrt"}
for _function, _name in _ALONE.items():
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
