"""The surcharge for compiling or parsing a text, which takes far longer than running it.

What a call pays must not depend on the caches. So it pays for each text that it has not read
before, and again for one that the caches may not have kept.
"""

from __future__ import annotations

import re

# So much work stands for no more bytes than the caches hold, in one entry and in all.
_DEAREST_REMEMBERED = 10_000
_MOST_REMEMBERED = 100_000

_PARSING_SURCHARGES = {"$": 8, "${": 130, "$(": 45, "$[": 45, "[": 35, '"': 12, "'": 12, "\\": 12}

# A name on its own or with a default, and then what each such is let off.
_SIMPLE_BRACES = r"\$\{\w+(?:\}|:?[-=+?])"
_SIMPLE_DISCOUNT = 95


def compiling_surcharge(text: str) -> int:
    return 30 + 5 * len(text)


def parsing_surcharge(text: str) -> int:
    marks = sum([work * text.count(mark) for mark, work in _PARSING_SURCHARGES.items()])
    return 20 + len(text) + marks - _SIMPLE_DISCOUNT * len(re.findall(_SIMPLE_BRACES, text))


class TextsRead(set[str]):
    """Those that one call has paid for, and need not pay for again."""

    work = 0

    def remember(self, text: str, work: int) -> None:
        if work <= _DEAREST_REMEMBERED and self.work + work <= _MOST_REMEMBERED:
            self.add(text)
            self.work += work
