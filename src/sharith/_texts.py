"""What a name is, and what the library takes for a text."""

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
PLAIN_PARAMETER = rf"\$(?:(?P<bare>{NAME})|\{{(?P<braced>{NAME})\}})"
NEGATIVE_LITERAL = r"\s*-\s*[0-9][0-9A-Za-z_@#]*\s*"
"""The only index that counts from the end in a strict rule."""

TRUTH_NUMBERS = {"true": "1", "false": "0"}


def is_name(text: str) -> bool:
    """Whether it matches NAME."""
    return text.isascii() and text.isidentifier()


def on_constant(name: str) -> str | None:
    """The hint for an unset name such as True."""
    number = TRUTH_NUMBERS.get(name.lower())
    return number and f"{name} is a name like any other here: write {number}"


def checked_text(text: object) -> str:
    """The text as exactly a str: a subclass could compare equal to another text in a cache."""
    if type(text) is str:
        return text
    if not isinstance(text, str):
        raise TypeError(f"the text must be a str, not {type(text).__name__}")
    return str.__str__(text)
