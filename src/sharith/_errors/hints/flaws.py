"""What scripts have around and inside their numbers, and how a shell takes each thing away."""

from __future__ import annotations

import re
from typing import NamedTuple

from .scene import BLANKS

_LONGEST_VALUE = 2000  # the patterns may backtrack
_LONGEST_NUMBER = 130
_FLAGS = re.ASCII | re.DOTALL


class Flaw(NamedTuple):
    """`command` and `edit`, which goes in `${name }`, each do what removing `removed` does."""

    words: str  # what the value has, as in "a number with ..."
    shape: str  # of the whole value, without the blanks around it
    removed: str
    command: str
    edit: str = ""
    remark: str = ""  # each flaw whose removal takes digits away has one
    base: int = 0  # of the digits that remain
    replacement: str = ""
    is_kind: bool = False  # the words say what the value is, in the place of "a number"


_NUMBER = r"[-+]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?"
_INVISIBLE = "[\ufeff\u200b-\u200f\u2060\u00a0\u2009\u202f]"
_COLOUR = r"\x1b[\[(][0-9;?]*[A-Za-z]"
_MINUS = "\N{MINUS SIGN}"

# These leave a number that is whole, in any base.
PACKAGING = (
    Flaw(
        "terminal colour codes",
        f".*{_COLOUR}.*",
        _COLOUR,
        r"sed $'s/\e[[(][0-9;?]*[A-Za-z]//g'",
        remark="Better still, turn colour off in the command that printed it",
    ),
    Flaw(
        "a carriage return (as from a Windows file)",
        r".*\r.*",
        r"\r+(?=\n|\Z)",
        r"tr -d '\r'",
        r"//$'\r'/",
    ),
    Flaw(
        "a minus sign that is not ASCII",
        f"{_MINUS}.*",
        _MINUS,
        f"sed 's/{_MINUS}/-/'",
        f"/{_MINUS}/-",
        replacement="-",
    ),
    Flaw(
        "an invisible character (such as a byte order mark or a no-break space)",
        f".*{_INVISIBLE}.*",
        _INVISIBLE,
        r"LC_ALL=C tr -d '\200-\377'",
    ),
    Flaw(
        "more than one line",
        r"[^\w\n]*\d[^\n]*\n.*",
        r"\n.*",
        "head -n 1",
        r"%%$'\n'*",
        "That keeps the first line",
    ),
    Flaw(
        "more than one line",
        r".*\n[^\w\n]*\d[^\n]*",
        r"\A.*\n",
        "tail -n 1",
        r"##*$'\n'",
        "That keeps the last line",
    ),
    Flaw("quotes around it", r"([\"']).*\1", "[\"']", r"tr -d '\42\47'", ":1:-1"),
    Flaw("brackets around it", r"\[.*\]", r"[][]", "tr -d '[]'", ":1:-1"),
)

_PREFIXES = (
    Flaw("0b for binary", "0[bB][01]+", r"\A..", "cut -c 3-", "#0[bB]", base=2),
    Flaw("0o for octal", "0[oO][0-7]+", r"\A..", "cut -c 3-", "#0[oO]", base=8),
    Flaw("# for hexadecimal", r"#[\da-fA-F]{6}", r"\A.", "cut -c 2-", "#?", base=16),
)

FRACTION = Flaw(
    "a fraction",
    r"[-+]?\d+\.\d*",
    r"\..*",
    "cut -d . -f 1",
    "%.*",
    "Bash has only integers, so that keeps the whole part: for decimals, use awk or bc",
)
DECIMAL_COMMA = Flaw(
    "a decimal comma",
    r"[-+]?\d+,\d+",
    ",.*",
    "cut -d , -f 1",
    "%,*",
    "That keeps the whole part",
)
UNIT = Flaw(
    "a unit suffix",
    rf"{_NUMBER} ?(?:[A-Za-z\xb0\xb5\u03bc][A-Za-z/]{{0,4}}|[%\u20ac\xa3$])",
    r"\D+\Z",
    "sed 's/[^0-9]*$//'",
)
DATE = Flaw(
    "a date",
    r"\d{4}-\d\d(-\d\d)?",
    "-",
    "tr -d -",
    "//-/",
    "That compares as dates do: to count days, convert it with date",
    is_kind=True,
)

_IN_DECIMAL = (
    Flaw(
        "a label before it",
        rf"(?!(?i:err|fatal|warn))[A-Za-z\"][^:=\n]*[:=]\s*{_NUMBER}[^:=\n]{{0,6}}",
        r"\A.*[:=]",
        "sed 's/.*[:=]//'",
    ),
    Flaw("a prefix", r"[$\u20ac\xa3\xa5#vV]\d.*", r"\A\D+", "sed 's/^[^0-9]*//'"),
    Flaw(
        "a time",
        r"\d+(:\d\d)+(\.\d+)?",
        ":.*",
        "cut -d : -f 1",
        "%%:*",
        "That is its first field: take the others apart likewise",
        is_kind=True,
    ),
    DATE,
    Flaw(
        "thousands separators",
        r"[-+]?[1-9]\d{0,2}([ '_]\d{3})+([.,]\d+)?",
        "[ '_]",
        r"tr -d ' _\47'",
    ),
    UNIT,
    Flaw(
        "more words after it",
        rf"{_NUMBER}[%A-Za-z]?[ \t]+(?:[\w(]|[-/.~]\S|[-/.]\Z)[^\n]*",
        r"(?<=\S)[ \t].*",
        "awk '{print $1}'",
        "%%[[:blank:]]*",
        "That keeps the first word",
    ),
    UNIT,
    Flaw("punctuation after it", rf"{_NUMBER}[,;:)]", r"\D+\Z", "sed 's/[^0-9]*$//'"),
    Flaw(
        "thousands separators",
        r"[-+]?[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+)",
        ",",
        "tr -d ,",
        "//,/",
    ),
    Flaw("thousands separators", r"[-+]?[1-9]\d{0,2}(\.\d{3})+,\d+", r"\.", "tr -d ."),
    DECIMAL_COMMA,
    Flaw(
        "a dotted version",
        r"(?!(\d{1,3}\.){3}\d{1,3}\Z)\d+(\.\d+){2,}\S*|\d+\.\d+-[\w.-]+",
        r"\..*",
        "cut -d . -f 1",
        "%%.*",
        "That is its first part: compare versions part by part",
        is_kind=True,
    ),
    FRACTION,
)

# How what remains is to be read.
PLAIN = r"[-+]?(0|[1-9]\d*|0[xX][\da-fA-F]+)"
PADDED = r"[-+]?0\d+"
FLOATING = r"[-+]?((\d+\.?\d*|\.\d+)[eE][-+]?\d\d?|\.\d+)"
HEXADECIMAL = (
    r"(?!0[bB][01]+\Z)(?=.*\d)(\d+[acef]|(?=.*[a-f].|.*\D\d)[\da-f]+|(?=.*[A-F].)[\dA-F]+)"
)


class Diagnosis(NamedTuple):
    flaws: list[Flaw]
    rest: str  # of the value, once they have been removed
    base: int

    def is_like(self, shape: str) -> bool:
        return bool(re.fullmatch(shape, self.rest.strip(BLANKS), _FLAGS))

    @property
    def is_floating(self) -> bool:
        return self.base in (0, 10) and self.is_like(FLOATING)

    @property
    def has_good_digits(self) -> bool:
        """Whether what remains of a number reads as it was meant, after its base if it has one."""
        if self.base not in (0, 10) or self.is_like(PLAIN):
            return True
        return self.base == 10 and self.is_like(PADDED)

    @property
    def is_number(self) -> bool:
        if len(self.rest.strip(BLANKS)) > _LONGEST_NUMBER:
            return False
        if self.base in (0, 10):
            shapes = (PLAIN, PADDED, FLOATING, HEXADECIMAL)
            return any(map(self.is_like, shapes))
        digits = "0123456789abcdefghijklmnopqrstuvwxyz"[: self.base]
        return self.is_like(f"(?i)[-+]?[{digits}]+") or self.is_like(r"0[xX][\da-fA-F]+")


def diagnose(value: str, base: int = 0) -> Diagnosis:
    """`base` is the one that was written before the value, if any."""
    if len(value) > _LONGEST_VALUE:
        return Diagnosis([], "", base)
    found = Diagnosis([], value, base)
    for flaw in PACKAGING + _PREFIXES + (_IN_DECIMAL if base in (0, 10) else ()):
        if found.is_number:
            break
        if found.is_like(flaw.shape):
            rest = re.sub(flaw.removed, flaw.replacement, found.rest, flags=_FLAGS)
            found = Diagnosis([*found.flaws, flaw], rest, flaw.base or found.base)
    return found
