"""NamedTuples as C structs: their declarations, and their bytes."""

from collections.abc import Callable
from functools import cache
from typing import Any, get_args, get_origin

import numpy as np

from gpu_psmsbr.search.common.backend import is_blank

_C_TYPES = {np.int8: "signed char", np.int16: "short", np.int32: "int", np.int64: "long long", np.float64: "double"}


def is_struct(kind: Any) -> bool:
    fields = getattr(kind, "__annotations__", {}) if hasattr(kind, "_fields") else {}
    return bool(fields) and all(field is int or _element(field) or is_struct(field) for field in fields.values())


def declaration(struct: type) -> str:
    fields = "".join(f"    {_c_type(kind)} {name};\n" for name, kind in struct.__annotations__.items())
    return f"struct {struct.__name__} {{\n{fields}}};\n"


def table_declaration(name: str, table: np.ndarray) -> str:
    return f"__device__ const {_C_TYPES[table.dtype.type]} {name}[] = {{{', '.join(map(str, table.tolist()))}}};\n"


@cache
def dtype_of(struct: type) -> np.dtype:
    """Laid out as a C compiler would."""
    return np.dtype([(name, _field_dtype(kind)) for name, kind in struct.__annotations__.items()], align=True)


def record(value: Any, address_of: Callable[[str, Any], int], path: str = "") -> tuple[Any, ...]:
    """The fields of `value` for its dtype. CuPy checks no argument, so each array is checked here."""
    fields: list[Any] = []
    for (name, kind), field in zip(type(value).__annotations__.items(), value, strict=True):
        if _is_array(kind):
            if field.dtype != _element(kind) or field.ndim != 1 or not (field.flags.c_contiguous or is_blank(field)):
                raise TypeError(f"{path}{name} must be a flat, contiguous array of {np.dtype(_element(kind))}")
            fields.append(address_of(path + name, field))
        else:
            fields.append(record(field, address_of, f"{path}{name}.") if is_struct(kind) else int(field))
    return tuple(fields)


def _element(kind: Any) -> Any:
    return kind.__metadata__[0] if get_origin(kind) and hasattr(kind, "__metadata__") else None


def _is_array(kind: Any) -> bool:
    return _element(kind) is not None and get_args(kind)[0] is np.ndarray


def _c_type(kind: Any) -> str:
    if _element(kind) is None:
        return kind.__name__
    return _C_TYPES[_element(kind)] + "*" * _is_array(kind)


def _field_dtype(kind: Any) -> Any:
    if is_struct(kind):
        return dtype_of(kind)
    return np.uint64 if _is_array(kind) else _element(kind) or np.int32
