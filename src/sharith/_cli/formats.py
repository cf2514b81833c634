"""Writes numbers in a form that reads back."""

from __future__ import annotations

from collections.abc import Callable

from .._int64 import DIGITS

_NAMED_BASES = {"binary": 2, "octal": 8, "decimal": 10, "hexadecimal": 16}
BASES = {
    **_NAMED_BASES,
    **{name[:3]: base for name, base in _NAMED_BASES.items()},
    **{str(base): base for base in range(2, 65)},
}
WIDTHS = {str(bits): bits for bits in range(1, 65)}

_PREFIXES = {8: "0", 10: "", 16: "0x"}
_PADDED_BASES = (2, 8, 16)


def _digits(magnitude: int, base: int) -> str:
    digits = ""
    while magnitude:
        magnitude, digit = divmod(magnitude, base)
        digits = DIGITS[digit] + digits
    return digits or "0"


def formatter(base: int, width: int | None = None) -> Callable[[int], str]:
    """With a width, a number is shown as that many of its low bits, unsigned."""
    prefix = _PREFIXES.get(base, f"{base}#")

    def signed(value: int) -> str:
        if base == 8 and value == 0:
            return "0"  # which is its own prefix
        sign = "-" if value < 0 else ""
        return sign + prefix + _digits(abs(value), base)

    if width is None:
        return str if base == 10 else signed

    all_ones = 2**width - 1
    length = len(_digits(all_ones, base)) if base in _PADDED_BASES else 1

    def unsigned(value: int) -> str:
        return prefix + _digits(value & all_ones, base).zfill(length)

    return unsigned
