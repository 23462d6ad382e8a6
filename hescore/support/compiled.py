"""Decorators that compile kernels with Numba, and the threads that run kernels on all cores.

Kernels are serial and release the GIL. Numba's own ``parallel=True`` is not used, because it aborts
a threaded server or kills forked children, depending on its threading layer. A kernel may call
only functions from its own folder and from `lanes.py`, because its cache notices no other edits.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar, cast

import numba
import numba.extending
from llvmlite import ir
from numba.core import cgutils, event
from numba.core.cpu import CPUTargetOptions

from hescore.support.kernel_cache import guard_cache

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_Function = TypeVar("_Function", bound=Callable[..., Any])

# These flags let LLVM vectorise min and max, and fuse products with sums. Sums keep their order.
_FINITE_MATH = {"nnan", "ninf", "nsz", "contract"}
_one_core_only = ContextVar("single", default=False)


def _counting_references(counts: bool) -> dict[str, Any]:
    # The option is private to Numba. If it goes away, kernels are slower but still correct.
    return {"_nrt": counts} if hasattr(CPUTargetOptions, "_nrt") else {}


# A user's code may create arrays, and is stopped at an index that is out of bounds.
USERS_CODE: dict[str, Any] = {"boundscheck": True, "error_model": "numpy"}
USERS_CODE |= _counting_references(True)


def _compile(function: _Function, cache: bool = True, **options: Any) -> _Function:
    njit: Any = numba.njit
    options = {"nogil": True, "error_model": "numpy", "fastmath": _FINITE_MATH, **options}
    try:
        compiled = njit(cache=cache, **options)(function)
    except RuntimeError:  # Numba's cache cannot be written, so compile in every process
        compiled = njit(**options)(function)
    guard_cache(compiled)
    return cast(_Function, compiled)


def kernel(function: _Function) -> _Function:
    """Compile a function whose numbers are all finite."""
    return _compile(function)


def borrowing(function: _Function) -> _Function:
    """Compile a frequently called helper without reference counting. It must create no array."""
    return _compile(function, **_counting_references(False))


def inlined(function: _Function) -> _Function:
    """Compile a helper into each kernel that calls it."""
    return _compile(function, inline="always")


def compilable(function: _Function, **options: Any) -> _Function:
    """Leave a function as plain Python, and let kernels compile it in, rounded as in Python."""
    register: Any = numba.extending.register_jitable
    options = {"forceinline": True, "error_model": "numpy", "fastmath": False, **options}
    return cast(_Function, register(**options)(function))


def exact(function: _Function, *, cache: bool = True) -> _Function:
    """Compile a function that creates no array, with each operation rounded as Python rounds it.

    Its result therefore does not depend on how the code is vectorised.
    """
    return _compile(function, cache, fastmath=False, **_counting_references(False))


def specialised(closure: _Function, name: str) -> _Function:
    """Compile a closure as `exact` does. Only a closure with a ``name`` of its own is cached."""
    closure.__qualname__ += f"_{name}"
    return exact(closure, cache=bool(name))


def _widen_vectors(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Use set.add, because llvmlite's own add accepts only the attributes that it knows.
        if isinstance(attributes := builder.function.attributes, set):
            set.add(attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.types.none(), generate


# Call this in a kernel that is bound by arithmetic, to use AVX-512 where the CPU has it. LLVM
# uses only 256 bits by default, and Numba has no option to change that.
prefer_widest_vectors = cast(Callable[[], None], numba.extending.intrinsic(_widen_vectors))


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # read, keep in cache, data
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, *flags])
        return context.get_dummy_value()

    return numba.types.none(array, index), generate


# In a kernel, start to load an item of a flat array. An index past the end is harmless.
prefetch = cast(Callable[[Any, Any], None], numba.extending.intrinsic(_prefetch))


class _CompileWatcher(event.Listener):
    """Tracks whether Numba is compiling. Loading a kernel from the cache does not count.

    ``first_time`` is called once, when the next compilation starts.
    """

    def __init__(self) -> None:
        self.depth = 0
        self.first_time: Callable[[], None] | None = None

    def on_start(self, event: Any) -> None:
        self.depth += 1
        tell, self.first_time = self.first_time, None
        if tell is not None:
            tell()

    def on_end(self, event: Any) -> None:
        self.depth -= 1


compiling = _CompileWatcher()
event.register("numba:compile", compiling)  # type: ignore[no-untyped-call]


def core_count() -> int:
    """Return how many cores this process may use. ``HESCORE_THREADS`` overrides the count."""
    if _one_core_only.get():
        return 1
    wanted = os.environ.get("HESCORE_THREADS", "")
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def on_one_core() -> Iterator[None]:
    """Run this thread's kernels on one core, for when other tasks are using the other cores."""
    token = _one_core_only.set(True)
    try:
        yield
    finally:
        _one_core_only.reset(token)


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    # Each process has its own pool, because a forked child does not inherit the pool's threads.
    return ThreadPoolExecutor(core_count(), thread_name_prefix=f"hescore-{process_id}")


def on_all_cores(
    work: Callable[[int, int], object], count: int, smallest: int = 1, group: int = 1
) -> None:
    """Share ``range(count)`` among the cores, as calls of ``work(first, stop)``.

    The work is split only if each core gets about ``smallest`` items or more. Every share except
    the last is a multiple of ``group``.
    """
    groups = -(-count // group)
    shares = max(1, min(core_count(), count // smallest, groups))
    edges = (min(count, groups * share // shares * group) for share in range(shares + 1))
    spans = list(pairwise(edges))
    others = [_pool(os.getpid()).submit(work, *span) for span in spans[1:]]
    try:
        work(*spans[0])
        for span, other in zip(spans[1:], others, strict=True):
            if other.cancel():  # the pool is busy with someone else's work
                work(*span)
            else:
                other.result()
    finally:
        for other in others:
            other.cancel()


def each_on_a_core(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """Return ``work(item)`` for each item. A core takes the next item as soon as it is free."""
    waiting, results = iter(range(len(items))), dict[int, _Result]()

    def take_turns(first: int, stop: int) -> None:
        with on_one_core():
            for index in waiting:
                results[index] = work(items[index])

    on_all_cores(take_turns, len(items))
    return [results[index] for index in range(len(items))]
