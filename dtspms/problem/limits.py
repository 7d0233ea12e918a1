"""The stated limits, and the checks that refuse input before memory is allocated."""

import math
import os
from numbers import Integral

MAX_ORDERS = 5_000
MAX_STACKS = 100_000
# Leaves the compiled int64 loops room to add a few tour lengths and an "unreachable" marker.
MAX_INTEGER_SUM = 2**59
MAX_FLOAT_SUM = 1e300


class TooLargeError(ValueError):
    """The input is valid, but past a stated limit of size or memory."""


class NotApplicableError(ValueError):
    """The instance is valid, but lacks what one of our methods needs, such as symmetry."""


def memory_limit() -> float:
    """Bytes that one call may spend on tables: ``DTSPMS_MEMORY_GB`` GiB, 4 by default."""
    text = os.environ.get("DTSPMS_MEMORY_GB", "4")
    try:
        gibibytes = float(text)
    except ValueError:
        gibibytes = math.nan
    if not 0 < gibibytes <= 256:  # which also keeps the subset tables within 32 orders
        raise ValueError(f"DTSPMS_MEMORY_GB must be a number above 0 and at most 256, got {text!r}")
    return gibibytes * 2**30


def require_memory(size: int, what: str, instead: str) -> None:
    if size > memory_limit():
        needed = f"{size / 2**30:.3g} GiB" if size < 2**80 else f"about 2^{size.bit_length()} bytes"
        raise TooLargeError(
            f"{what} needs {needed}, over the memory limit of {memory_limit() / 2**30:g} GiB "
            f"(set by DTSPMS_MEMORY_GB); {instead}"
        )


def require_orders(orders: int) -> None:
    if orders > MAX_ORDERS:
        raise TooLargeError(f"{orders} orders are over the limit of {MAX_ORDERS}")


def whole_number(value: object, name: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(value)
