"""The bridge to kernel.c, which is compiled when linepack is installed on a machine with a C compiler."""

import ctypes
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

_FUNCTIONS = ("plan", "factor", "solve", "add_products", "invert_columns", "label_parts")


@cache
def kernel() -> ctypes.CDLL | None:
    """Its name holds the digest of its source, so a build of another source is never loaded."""
    source = Path(__file__).with_name("kernel.c")
    try:
        digest = sha256(source.read_bytes()).hexdigest()[:12]
        library = ctypes.CDLL(str(source.with_name(f"kernel-{digest}.so")))
    except OSError:
        return None
    return library if all(hasattr(library, name) for name in _FUNCTIONS) else None


def address(array: NDArray[Any]) -> ctypes.c_void_p:
    """The caller keeps the array, which must be contiguous."""
    return ctypes.c_void_p(array.ctypes.data)
