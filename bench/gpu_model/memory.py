"""The global memory that interpreted blocks see."""

import ctypes
from typing import Protocol

import numpy as np

from bench.gpu_model.decoding import fields

_FIRST_ADDRESS = 0xC000_0000
_ALIGNMENT = 256  # as CUDA's allocator gives


class AddressRange(ctypes.Structure):
    _fields_ = fields(ctypes.c_uint64, "first end host_offset")


class GlobalMemory(Protocol):
    def put(self, array: np.ndarray) -> int:
        """The address of a new copy of a flat array."""

    def address_range(self) -> AddressRange: ...


class ModelMemory:
    """The same arrays get the same addresses every time, and so meet in the same sets of the modelled caches."""

    def __init__(self) -> None:
        self._bytes = np.zeros(2**24, np.uint8)
        self.end = _FIRST_ADDRESS

    def allocate(self, size: int) -> int:
        address, used = self.end, self.end - _FIRST_ADDRESS
        self.end += (size // _ALIGNMENT + 1) * _ALIGNMENT
        if self.end - _FIRST_ADDRESS > len(self._bytes):
            old, self._bytes = self._bytes, np.zeros(2 * (self.end - _FIRST_ADDRESS), np.uint8)
            self._bytes[:used] = old[:used]
        return address

    def put(self, array: np.ndarray) -> int:
        address = self.allocate(array.nbytes)
        self.view(address, array.dtype, len(array))[:] = array
        return address

    def view(self, address: int, dtype: np.dtype, count: int) -> np.ndarray:
        """Good until the next allocation."""
        return np.frombuffer(self._bytes.data, dtype, count, address - _FIRST_ADDRESS)

    def address_range(self) -> AddressRange:
        return AddressRange(_FIRST_ADDRESS, self.end, self._bytes.ctypes.data - _FIRST_ADDRESS)


class ProcessMemory:
    """This process's own addresses, as the stand-in device hands them out. Only a null pointer is caught."""

    def __init__(self) -> None:
        self._copies: list[np.ndarray] = []

    def put(self, array: np.ndarray) -> int:
        self._copies.append(array.copy())
        return self._copies[-1].ctypes.data

    def address_range(self) -> AddressRange:
        return AddressRange(2**16, 2**56, 0)
