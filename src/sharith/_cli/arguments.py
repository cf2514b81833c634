"""The command line. argparse would take -5+3 for an option, and would double the start-up."""

from __future__ import annotations

import os

from .._variables.scope import is_name, split_reference
from .formats import BASES

HELP = """\
usage: sharith [OPTION]... [EXPRESSION]...
Evaluates bash's arithmetic. With no expression or file, reads standard input.

  sharith 'x = 6' 'x * 7'                   prints 6 and 42
  sharith -v month=09 '10#$month + 1'       prints 10
  sharith --expand -f app.conf.in > app.conf

  -v NAME=VALUE     set a variable, beside those of the environment
  -f FILE           read one expression a line (- is standard input)
  --keep-going      go on after an error
  --test            print nothing; status 0 if the last value is not 0, else 1
  --expand          fill in the $ expansions of a template
  --explain         show the grouping, each step, and any surprises
  --format FORM     hex, octal, binary, decimal, or a base from 2 to 64
  --json            print one JSON object a line
  --posix           refuse what POSIX does not require
  --overflow[=wrap] make overflow an error, instead of wrapping around
  --nounset         make an unset variable an error
  --version, -h     print the version and back end, or this help

Status: 1 after an error (2 with --test), 2 for bad usage or an unreadable file.
"""

MODES = ("--test", "--expand", "--explain")
SWITCHES = (*MODES, "--keep-going", "--json", "--posix", "--nounset", "--version", "--help", "-h")
WITH_VALUE = ("-v", "-f", "--format", "--overflow")
_OVERFLOWS = ("wrap", "raise")


class UsageError(Exception):
    pass


class File(str):
    """An input that is the name of a file, not text."""


def _split_option(word: str) -> tuple[str, str | None] | None:
    """The option and any value joined to it. None for an expression, such as -v+1 or --i."""
    if word in SWITCHES or word in WITH_VALUE:
        return word, None
    name, sign, value = word.partition("=")
    if word.startswith("-v") and sign and split_reference(name[2:]) and value[:1] != "=":
        return "-v", word[2:]
    is_long = name.startswith("--") and len(name) > 3 and name[2].isalpha()
    return (name, value if sign else None) if is_long and is_name(name.replace("-", "_")) else None


class Arguments:
    def __init__(self, words: list[str]) -> None:
        self.inputs: list[str] = []
        self.variables: list[tuple[str, str]] = []
        self.base, self.overflow = 10, "wrap"
        self.switches: set[str] = set()
        remaining = words[::-1]
        while remaining and (word := remaining.pop()) != "--":
            if option := _split_option(word):
                self._take(*option, remaining)
            else:
                self.inputs.append(File(word) if word == "-" else word)
        if "--" not in words:
            self._refuse_lone_negations(words)
        self.inputs += remaining[::-1]
        self.test, self.expand, self.explain = (mode in self.switches for mode in MODES)
        self.json = "--json" in self.switches
        self._check_modes()

    def _take(self, option: str, value: str | None, remaining: list[str]) -> None:
        if option in SWITCHES and value is None:
            self.switches.add(option)
        elif option not in WITH_VALUE:
            raise UsageError(
                f"{option} {'takes no value' if option in SWITCHES else 'is no option'}"
            )
        elif value is not None:
            self._set(option, value)
        elif option == "--overflow" and not (remaining and remaining[-1] in _OVERFLOWS):
            self.overflow = "raise"
        elif not remaining or remaining[-1] == "--":
            raise UsageError(f"{option} needs a value")
        else:
            self._set(option, remaining.pop())

    def _set(self, option: str, value: str) -> None:
        if option == "-f":
            self.inputs.append(File(value))
        elif option == "-v":
            name, sign, text = value.partition("=")
            if not sign or not split_reference(name):
                raise UsageError(f"-v {value} is not NAME=VALUE")
            self.variables.append((name, text))
        elif option == "--overflow":
            if value not in _OVERFLOWS:
                raise UsageError(f"--overflow is wrap or raise, not {value}")
            self.overflow = value
        elif value in BASES:
            self.base = BASES[value]
        else:
            raise UsageError(f"{value} is not hex, octal, binary, decimal or a base from 2 to 64")

    def _refuse_lone_negations(self, words: list[str]) -> None:
        """Nobody negates a name that nothing sets, so -j is a mistaken option."""
        if any(isinstance(each, File) for each in self.inputs):
            return
        for text in self.inputs:
            name = text[1:]
            is_unset = text[:1] == "-" and is_name(name) and name not in os.environ
            if is_unset and sum(name in word for word in words) == 1:
                raise UsageError(f"{text} is no option, and {name} is no variable")

    def _check_modes(self) -> None:
        if self.test + self.expand + self.explain > 1:
            raise UsageError("--test, --expand and --explain are not allowed together")
        if (self.test or self.expand) and (self.json or self.base != 10):
            raise UsageError("--json and --format do not go with --test or --expand")
        for text in self.inputs:
            if self.expand and not isinstance(text, File) and os.path.isfile(text):
                raise UsageError(f"{text} would be taken as the template's text: write -f {text}")
