"""Arrays that do not all fit in memory, in a temporary file that the system deletes however the process ends."""

import errno
import mmap
import shutil
import tempfile
import threading
import weakref
from collections import OrderedDict, defaultdict

import numpy as np

from ..errors import InputError
from .problems import one_line

SMALL_BYTES = 1 << 16  # not worth a place in the file
SPARED_BYTES = 3 * 10**8  # of the disk, so that other programs can still save their work
MOST_MAPS = 128  # each holds a file descriptor


class TileSwapFile:
    """About `memory_bytes` of the arrays that were last used stay mapped."""

    def __init__(self, memory_bytes: int) -> None:
        try:
            self._file = tempfile.TemporaryFile(prefix="crossdrain-", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise _no_room(error) from None
        weakref.finalize(self, self._file.close)
        self._memory_bytes, self._mapped_bytes, self.size_bytes = memory_bytes, 0, 0
        self._mapped: OrderedDict[int, mmap.mmap] = OrderedDict()
        self._free: dict[int, list[int]] = defaultdict(list)  # places, by their size
        self._lock, self._writing = threading.Lock(), threading.Lock()

    def keep(self, array: np.ndarray) -> "InMemory | Swapped":
        if array.nbytes < SMALL_BYTES:
            return InMemory(array.copy())
        size, content = -(-array.nbytes // SMALL_BYTES) * SMALL_BYTES, np.ascontiguousarray(array).data.cast("B")
        with self._writing:
            if not self._free[size]:
                if size > room_bytes():
                    raise _no_room(OSError(errno.ENOSPC, "the disk is nearly full"))
                self._free[size].append(self.size_bytes)
                self.size_bytes += size
            place = self._free[size].pop()
            try:
                self._file.seek(place)
                while len(content):
                    content = content[self._file.write(content) :]
            except OSError as error:
                raise _no_room(error) from None
        with self._lock:
            self._mapped_bytes -= len(self._mapped.pop(place, b""))
        kept = Swapped(self, place, array)
        weakref.finalize(kept, self._free[size].append, place)
        return kept

    def mapped(self, place: int, size: int) -> mmap.mmap:
        with self._lock:
            if place not in self._mapped:
                while self._mapped and (self._mapped_bytes > self._memory_bytes or len(self._mapped) >= MOST_MAPS):
                    self._mapped_bytes -= len(self._mapped.popitem(last=False)[1])
                self._mapped[place] = mmap.mmap(self._file.fileno(), size, access=mmap.ACCESS_READ, offset=place)
                self._mapped_bytes += size
            self._mapped.move_to_end(place)
            return self._mapped[place]


class InMemory:
    def __init__(self, array: np.ndarray) -> None:
        self._array = array
        array.flags.writeable = False

    def get(self) -> np.ndarray:
        return self._array


class Swapped:
    def __init__(self, swap_file: TileSwapFile, place: int, like: np.ndarray) -> None:
        self._swap_file, self._place, self._size, self._shape, self._type = (
            swap_file,
            place,
            like.nbytes,
            like.shape,
            like.dtype,
        )

    def get(self) -> np.ndarray:
        """Read-only, and only for as long as this lasts."""
        return np.ndarray(self._shape, self._type, self._swap_file.mapped(self._place, self._size))


def room_bytes() -> int:
    return max(shutil.disk_usage(tempfile.gettempdir()).free - SPARED_BYTES, 0)


def _no_room(error: OSError) -> InputError:
    return InputError(
        f"{tempfile.gettempdir()}: cannot hold the tiles of a DEM that is too large for the memory "
        f"({error.strerror or one_line(error)}). Free some disk space, or name another folder in the environment "
        "variable TMPDIR."
    )
