"""What bash does to text before it evaluates it: `$` expansions and quote removal."""

from .._engine.codes import EXPANDED, LITERAL_KEYS, POSIX, STRICT


def needs_expansion(text: str) -> bool:
    if "$" in text or '"' in text or "\\" in text or "`" in text:
        return True
    return "'" in text and "~" in text  # for a tilde's sake bash 5.2 unquotes subscripts: a['1']+~0


def has_quoting(subscript: str) -> bool:
    """Whether it may stand for something other than its text."""
    return "'" in subscript or needs_expansion(subscript)


def has_keys_to_escape(text: str, flags: int) -> bool:
    """Or may have: the kinds of its arrays decide."""
    applies = flags & (LITERAL_KEYS | EXPANDED | STRICT | POSIX) == LITERAL_KEYS | EXPANDED
    return applies and has_quoting(text)
