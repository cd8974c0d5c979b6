"""Bare pointers for numba. Its arrays are seven words each, too heavy to pass round by the dozen.

Every int is read as 64 bits, so each function is compiled once. With NUMBA_BOUNDSCHECK=1 a pointer carries
its size, and every index is checked, negative ones too.
"""

import operator
from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

IS_CHECKED = bool(vars(numba.config)["BOUNDSCHECK"])


class Pointer(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Pointer({dtype})")


@register_model(Pointer)
class _PointerModel(models.StructModel):
    def __init__(self, manager: Any, kind: Pointer) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(kind.dtype))] + [("size", types.intp)] * IS_CHECKED)


def _pointer(context: Any, builder: Any, kind: Pointer, data: Any, size: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [data, size] if IS_CHECKED else [data], context.get_value_type(kind))


def _address(context: Any, builder: Any, pointer: Any, index: Any, count: Any = None) -> Any:
    if IS_CHECKED:
        stop = builder.add(index, index.type(1) if count is None else count)
        outside = builder.icmp_signed(">", stop, builder.extract_value(pointer, 1))
        with cgutils.if_unlikely(builder, builder.or_(outside, builder.icmp_signed("<", index, index.type(0)))):
            context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
    return builder.gep(builder.extract_value(pointer, 0), [index], inbounds=True)


def _widened(dtype: Any) -> Any:
    return types.int64 if isinstance(dtype, types.Integer) else dtype


@infer_global(operator.getitem)
class _Read(AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        is_ours = isinstance(args[0], Pointer) and isinstance(args[1], types.Integer)
        return _widened(args[0].dtype)(args[0], types.intp) if is_ours else None


@infer_global(operator.setitem)
class _Write(AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        is_ours = isinstance(args[0], Pointer) and isinstance(args[1], types.Integer)
        return types.none(args[0], types.intp, args[2]) if is_ours else None


@lower_builtin(operator.getitem, Pointer, types.Integer)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = builder.load(_address(context, builder, args[0], args[1]))
    return context.cast(builder, value, signature.args[0].dtype, signature.return_type)


@lower_builtin(operator.setitem, Pointer, types.Integer, types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = context.cast(builder, args[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, _address(context, builder, args[0], args[1]))
    return context.get_dummy_value()


def _without_arrays(kind: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_without_arrays(field) for field in kind], kind.instance_class)
    return Pointer(kind.dtype) if isinstance(kind, types.Array) else kind


@intrinsic
def raw(_: Any, kind: Any) -> Any:
    """raw(value): an array, or a NamedTuple with arrays in it, as pointers."""

    def convert(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            return _pointer(context, builder, Pointer(kind.dtype), array.data, array.nitems)
        if isinstance(kind, types.BaseNamedTuple):
            fields = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
            return context.make_tuple(builder, _without_arrays(kind), [convert(context, builder, *f) for f in fields])
        return value

    return _without_arrays(kind)(kind), lambda context, builder, _, args: convert(context, builder, kind, args[0])


@intrinsic
def span(_: Any, memory: Any, first: Any, count: Any) -> Any:
    """span(memory, first, count): a part of `memory`."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _pointer(context, builder, memory, _address(context, builder, *args), args[2])

    return memory(memory, types.intp, types.intp), generate


@intrinsic
def long_span(_: Any, memory: Any, first: Any, count: Any) -> Any:
    """long_span(memory, first, count): `count` 64-bit ints in 32-bit `memory`, from an even index."""
    longs = Pointer(types.int64)

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        data = _address(context, builder, args[0], args[1], builder.add(args[2], args[2]))
        data = builder.bitcast(data, context.get_value_type(types.CPointer(types.int64)))
        return _pointer(context, builder, longs, data, args[2])

    return longs(memory, types.intp, types.intp), generate


@intrinsic
def atomic_add(_: Any, memory: Any, index: Any, amount: Any) -> Any:
    """atomic_add(memory, index, amount): returns what the cell held before."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        amount = context.cast(builder, args[2], types.int64, memory.dtype)
        before = builder.atomic_rmw("add", _address(context, builder, args[0], args[1]), amount, "monotonic")
        return context.cast(builder, before, memory.dtype, types.int64)

    return types.int64(memory, types.intp, types.int64), generate
