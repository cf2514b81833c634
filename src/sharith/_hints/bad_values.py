"""The values that script authors most often take for numbers."""

from __future__ import annotations

import re
from typing import NamedTuple

from .._display import shorten


class Suspect(NamedTuple):
    """Text at the place of the error. `origin` is the variable or expansion that gave it."""

    text: str
    origin: str = ""

    @property
    def name(self) -> str:
        """What to write in `${ }` to get the text."""
        match = re.fullmatch(r"\$?\{?(\w+(?:\[[^]]*\])?)\}?", self.origin)
        return match[1] if match else "value"

    def __str__(self) -> str:
        shown = repr(shorten(self.text, 20))
        if not self.origin:
            return f"{shown} is"
        verb = "gives" if self.origin[0] in "$`" else "holds"
        return f"{shorten(self.origin, 20)} {verb} {shown}, which is"


# For a pattern of the whole value, what it is and what to do.
_ADVICE = {
    r".*\r.*": ("text with a carriage return, as from a Windows file: ${NAME//$'\\r'/} removes it"),
    r".*\n.*": "more than one line: ${NAME%%$'\\n'*} keeps the first",
    r"([\"']).*\1": "in quotes, which count as part of it: remove them",
    r"0\d*[89]\d*": "octal for its leading 0, and octal has no 8 or 9: write 10#DIGITS",
    r"-0\d*[89]\d*": "octal for its leading 0, and octal has no 8 or 9: write -10#UNSIGNED",
    r"[-+]?\d+(,\d+)+(\.\d+)?": (
        "split by the comma operator: cut a decimal comma off with ${NAME%,*}, "
        "or remove thousands separators with ${NAME//,/}"
    ),
    r"v?\d+(\.\d+){2,}\S*": (
        "a dotted version, not a number: compare it part by part, starting with ${NAME%%.*}"
    ),
    r"[-+]?(\d+\.\d*|\.\d+)": (
        "a fraction or a dotted version, and bash has only integers: ${NAME%.*} keeps the "
        "whole part. To keep decimals, count in hundredths, or use awk or bc"
    ),
    r"[-+]?[\d.]+[eE][-+]?\d+": "in scientific notation, which bash lacks: for 3e6, write 3*10**6",
    r"\d+([acef]|[a-fA-F][\da-fA-F]+)": "not decimal: hexadecimal needs 0x or 16# before it",
    r"\d+([:-]\d+)+": "a time or a date: take it apart, and write 10# before each field",
    r"[-+]?(?!0[xX])\d[\d.]* ?([A-Za-z]+|%)": (
        "a number with a unit suffix: ${NAME%%[!0-9]*} removes it, "
        "and numfmt --from=iec converts a size"
    ),
    r"\w+( +\w+)+": "several words with no operator between them",
}

# Where the text is the author's own, there is no variable to edit.
_ADVICE_ON_LITERALS = {
    r"\d+\.\d*|\.\d+": (
        "a fraction, and bash has only integers: multiply first and divide last, "
        "as in x * 9 / 10 for x * 0.9"
    ),
    r"\d+(,\d+)+": "split by the comma operator: write a whole number, with no separators",
    r"\d+[A-DF-Za-df-z]+": "not a number: write out a unit, as in 4 * 1024, and a * before a name",
    r"'[^']*[^'\d][^']*'": "text, and arithmetic compares only numbers",
}


def advice_on(suspect: Suspect) -> str | None:
    text = shorten(suspect.text.strip(" \t\n"), 50)  # the patterns may backtrack
    name = suspect.name
    for pattern, advice in _ADVICE_ON_LITERALS.items():
        if not suspect.origin and re.fullmatch(pattern, text, re.ASCII):
            return f"{suspect} {advice}"
    fills = {
        "NAME": name,
        "DIGITS": f"${{{name}}}" if suspect.origin else text,
        "UNSIGNED": f"${{{name}#-}}" if suspect.origin else text[1:],
    }
    for pattern, advice in _ADVICE.items():
        if re.fullmatch(pattern, text, re.DOTALL | re.ASCII):
            return f"{suspect} " + re.sub("|".join(fills), lambda mark: fills[mark[0]], advice)
    return None
