"""The range and the digits of bash's numbers."""

import operator

MIN = -(2**63)
MAX = 2**63 - 1
DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ@_"  # of base#n


def wrap(number: int) -> int:
    return ((number - MIN) & 0xFFFF_FFFF_FFFF_FFFF) + MIN


def is_truth(value: object) -> bool:
    """Whether it is Python's bool or NumPy's."""
    kind = type(value)
    return kind is bool or (kind.__module__ == "numpy" and kind.__name__ in ("bool", "bool_"))


def as_integer(value: object) -> int:
    """`operator.index`, but a NumPy bool counts as a bool."""
    if is_truth(value):
        return int(bool(value))
    return operator.index(value)  # type: ignore[arg-type]


def is_decimal(text: str) -> bool:
    """Whether it is an integer, of any size, written as bash prints one."""
    digits = text.removeprefix("-")
    return digits.isascii() and digits.isdigit() and (digits[0] != "0" or text == "0")


def parse_decimal(text: str) -> int | None:
    """The value of a number as bash prints it, which needs no evaluation."""
    if len(text) < 19 and text.isdigit() and text.isascii():  # the usual case, with no call
        return int(text) if text[0] != "0" or text == "0" else None
    if len(text) > 20 or not is_decimal(text):
        return None
    number = int(text)
    return number if MIN <= number <= MAX else None
