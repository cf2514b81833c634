"""What bash does to text before it evaluates it: `$` expansions and quote removal."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import words as words
else:

    def __getattr__(name):
        """Loads `words` on first use: it needs `re`, which would double the time of an import."""
        if name != "words":
            raise AttributeError(name)
        return __import__(f"{__name__}.words", fromlist=["words"])


def needs_expansion(text: str) -> bool:
    if "$" in text or '"' in text or "\\" in text or "`" in text:
        return True
    return "'" in text and "~" in text  # for a tilde's sake bash unquotes subscripts: a['1']+~0
