"""The range and the digits of bash's numbers."""

MIN = -(2**63)
MAX = 2**63 - 1
DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ@_"  # of base#n


def wrap(number: int) -> int:
    return ((number - MIN) & 0xFFFF_FFFF_FFFF_FFFF) + MIN


def parse_decimal(text: str) -> int | None:
    """The value of a short number as bash prints it, which needs no evaluation."""
    digits = text[1:] if text[:1] == "-" else text
    is_number = len(digits) <= 18 and digits.isascii() and digits.isdigit()
    return int(text) if is_number and (digits[0] != "0" or text == "0") else None
