"""Writes numbers in a form that reads back."""

from __future__ import annotations

from collections.abc import Callable

from .._int64 import DIGITS

_NAMES = {"binary": 2, "octal": 8, "decimal": 10, "hexadecimal": 16}
BASES = {
    **_NAMES,
    **{name[:3]: base for name, base in _NAMES.items()},
    **{str(base): base for base in range(2, 65)},
}


def formatter(base: int) -> Callable[[int], str]:
    prefix = {8: "0", 16: "0x"}.get(base, f"{base}#")

    def in_base(value: int) -> str:
        digits, rest = "", abs(value)
        while rest:
            rest, digit = divmod(rest, base)
            digits = DIGITS[digit] + digits
        return f"{'-' * (value < 0)}{prefix}{digits or '0' * (base != 8)}"

    return str if base == 10 else in_base
