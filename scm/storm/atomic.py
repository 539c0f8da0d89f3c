"""Counters that several threads of compiled code share. Each is the first value of a float64 array.

Whatever a thread wrote before it changed a counter is seen by a thread that then reads the counter. With the
JIT off there is one thread, and these are plain Python.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic, overload

from ..jit.fields import Array


def read(counter: Array) -> float:
    """The counter's present value."""
    return counter[0]


def add(counter: Array, amount: float) -> float:
    """Add to the counter, and return its new value."""
    counter[0] += amount
    return counter[0]


def write(counter: Array, value: float) -> None:
    """Set the counter."""
    counter[0] = value


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.make_array(signature.args[0])(context, builder, arguments[0]).data


@intrinsic
def _read(typing_context: Any, counter: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, arguments), "acquire", 8)

    return types.float64(counter), generate


@intrinsic
def _add(typing_context: Any, counter: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, amount = _address(context, builder, signature, arguments), arguments[1]
        return builder.fadd(builder.atomic_rmw("fadd", address, amount, "acq_rel"), amount)

    return types.float64(counter, types.float64), generate


@intrinsic
def _write(typing_context: Any, counter: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store_atomic(arguments[1], _address(context, builder, signature, arguments), "release", 8)
        return context.get_dummy_value()

    return types.none(counter, types.float64), generate


overload(read, strict=False)(lambda counter: lambda counter: _read(counter))
overload(add, strict=False)(lambda counter, amount: lambda counter, amount: _add(counter, amount))
overload(write, strict=False)(lambda counter, value: lambda counter, value: _write(counter, value))
