"""The command line. argparse would take -5+3 for an option, and would double the start-up."""

from __future__ import annotations

import os
import re

from .._options import DIALECTS, PLAIN_PARAMETER, is_name
from .._variables.scope import split_reference
from .formats import BASES, WIDTHS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

HELP = """\
usage: sharith [OPTION]... [EXPRESSION]...    or: sharith -h | --version
Evaluates bash's arithmetic. With no expression or file, reads standard input.
  sharith -v month=09 '10#$month + 1' '6 * 7'        prints 10 and 42
  sharith --envsubst '$PORT $APP' < app.conf.in > app.conf

  -v NAME=VALUE       set a variable, beside those of the environment
  -f FILE             read one expression a line (- is standard input)
  --keep-going        go on after an error
  --test              print nothing; status 0 if the last value is not 0, else 1
  --envsubst [NAMES]  fill in $name, ${name:-word} and $(( )), or only NAMES
    --extended        also ${name-word}, ${name?word}, $$ and more, for Compose
    --variables       print the names in NAMES instead
  --expand            fill in a template as bash does a here-document
  --explain           show the grouping, each step, and any surprises
  --format FORM       hex, octal, binary, decimal, or a base from 2 to 64
  --width BITS        show that many low bits, unsigned, from 1 to 64
  --json              print one JSON object a line
  --dialect NAME      bash (5.2), bash5.3, or posix, for which --posix is short
  --extglob           allow ?( ) *( ) +( ) @( ) and !( ) in patterns
  --overflow[=wrap]   make overflow an error, instead of wrapping around
  --nounset           make an unset variable an error
  --strict            refuse what a rule's author never means, such as 0 < x < 9
Status: 1 after an error (2 with --test), 2 for bad usage or file trouble.
"""

TEMPLATE_MODES = ("--envsubst", "--expand")
MODES = ("--test", *TEMPLATE_MODES, "--explain")
_LIBRARY_SWITCHES: dict[str, dict[str, Any]] = {
    "--posix": {"dialect": "posix"},
    "--nounset": {"nounset": True},
    "--extglob": {"extglob": True},
    "--strict": {"strict": True},
}
_OF_ENVSUBST = ("--extended", "--variables")
_OTHER_SWITCHES = ("--keep-going", "--json", "--version", "--help", "-h")
SWITCHES = (*MODES, *_LIBRARY_SWITCHES, *_OF_ENVSUBST, *_OTHER_SWITCHES)
WITH_VALUE = ("-v", "-f", "--format", "--width", "--overflow", "--dialect")
_OVERFLOWS = ("wrap", "raise")


class UsageError(Exception):
    pass


class File(str):
    """An input that is the name of a file, not text."""


def _is_joined_assignment(word: str) -> bool:
    """Whether it is like -vx=1, and not an expression such as -vx==1."""
    target, equals, value = word.removeprefix("-v").partition("=")
    is_assignment = bool(equals and split_reference(target)) and not value.startswith("=")
    return word.startswith("-v") and is_assignment


def _looks_like_long_option(word: str) -> bool:
    """Whether it is like --json or --jsno, and not an expression such as --i or --count+1."""
    name = word.removeprefix("--")
    is_word = len(name) > 1 and name[0].isalpha() and is_name(name.replace("-", "_"))
    return word.startswith("--") and is_word


def _split_option(word: str) -> tuple[str, str | None] | None:
    """The option and any value joined to it, or None if the word is no option."""
    if word in SWITCHES or word in WITH_VALUE:
        return word, None
    if _is_joined_assignment(word):
        return "-v", word.removeprefix("-v")
    option, equals, value = word.partition("=")
    if _looks_like_long_option(option):
        return option, value if equals else None
    return None


def _listed_names(text: str) -> list[str]:
    """Each `$NAME` and `${NAME}`. Like GNU envsubst, it passes over all else."""
    if "$" not in text and text.replace(",", " ").strip():
        raise UsageError(
            f"--envsubst takes names in single quotes, such as '$PORT $APP', not {text}: "
            "the template comes from -f FILE or standard input"
        )
    return [bare or braced for bare, braced in re.findall(PLAIN_PARAMETER, text)]


class Arguments:
    def __init__(self, words: list[str]) -> None:
        self.inputs: list[str] = []  # expressions, templates and Files
        self.option_words: list[str] = []  # all the other words, as they were typed
        self.switches: set[str] = set()
        self.variables: list[tuple[str, str]] = []
        self.options: dict[str, Any] = {}  # keywords for the library
        self.base = 10
        self.width: int | None = None
        self._read(words)

        self.mode = self._only_mode()
        self.is_template = self.mode in TEMPLATE_MODES
        self.is_formatted = self.base != 10 or self.width is not None
        self.json = "--json" in self.switches
        self._check_mode()
        self.names = self._take_names() if self.mode == "--envsubst" else None
        if "--variables" in self.switches and (self.names is None or self.inputs):
            raise UsageError("--variables takes a list such as '$PORT $APP', and no file")

    def _read(self, words: list[str]) -> None:
        position = 0
        while position < len(words) and words[position] != "--":
            word, count = words[position], 1
            if option := _split_option(word):
                following = words[position + 1] if position + 1 < len(words) else None
                count = self._take(*option, following)
                self.option_words += words[position : position + count]
            else:
                self.inputs.append(File(word) if word == "-" else word)
            position += count
        if position < len(words):
            self.inputs += words[position + 1 :]
        else:
            self._refuse_lone_negations(words)

    def _take(self, option: str, joined: str | None, following: str | None) -> int:
        """Takes an option, and tells how many words it used."""
        if option in SWITCHES:
            if joined is not None:
                raise UsageError(f"{option} takes no value")
            self.switches.add(option)
            self.options |= _LIBRARY_SWITCHES.get(option, {})
            return 1
        if option not in WITH_VALUE:
            raise UsageError(f"{option} is no option")
        if joined is not None:
            self._set(option, joined)
            return 1
        if option == "--overflow" and following not in _OVERFLOWS:
            self._set(option, "raise")
            return 1
        if following is None or following == "--":
            raise UsageError(f"{option} needs a value")
        self._set(option, following)
        return 2

    def _set(self, option: str, value: str) -> None:
        if option == "-f":
            self.inputs.append(File(value))
        elif option == "-v":
            name, equals, text = value.partition("=")
            if not equals or not split_reference(name):
                remark = ": the -v of GNU envsubst is --variables" if "$" in name else ""
                raise UsageError(f"-v {value} is not NAME=VALUE{remark}")
            self.variables.append((name, text))
        elif option == "--overflow":
            if value not in _OVERFLOWS:
                raise UsageError(f"--overflow is wrap or raise, not {value}")
            self.options["overflow"] = value
        elif option == "--dialect":
            if value not in DIALECTS:
                raise UsageError(f"--dialect is bash, bash5.3 or posix, not {value}")
            self.options["dialect"] = value
        elif option == "--width":
            if value not in WIDTHS:
                raise UsageError(f"--width is a number of bits from 1 to 64, not {value}")
            self.width = WIDTHS[value]
        elif option == "--format":
            if value not in BASES:
                forms = "hex, octal, binary, decimal or a base from 2 to 64"
                raise UsageError(f"{value} is not {forms}")
            self.base = BASES[value]

    def _refuse_lone_negations(self, words: list[str]) -> None:
        """Nobody negates a name that nothing sets, so -j is a mistaken option."""
        if any(isinstance(each, File) for each in self.inputs):
            return
        for text in self.inputs:
            name = text.removeprefix("-")
            if text.startswith("-") and is_name(name) and name not in os.environ:
                mentions = [word for word in words if name in word]
                if len(mentions) == 1:
                    raise UsageError(f"{text} is no option, and {name} is no variable")

    def _only_mode(self) -> str | None:
        modes = [mode for mode in MODES if mode in self.switches]
        if len(modes) > 1:
            raise UsageError(f"{' and '.join(modes)} are not allowed together")
        return modes[0] if modes else None

    def _check_mode(self) -> None:
        prints_no_values = self.mode == "--test" or self.is_template
        if prints_no_values and (self.json or self.is_formatted):
            raise UsageError(f"--json, --format and --width do not go with {self.mode}")
        if self.is_template and "--strict" in self.switches:
            raise UsageError(f"--strict is for rules, and does not go with {self.mode}")
        for switch in _OF_ENVSUBST:
            if switch in self.switches and self.mode != "--envsubst":
                raise UsageError(f"{switch} goes only with --envsubst")
        if self.mode == "--expand":
            for text in self.inputs:
                if not isinstance(text, File) and os.path.isfile(text):
                    message = f"{text} would be taken as the template's text: write -f {text}"
                    raise UsageError(message)

    def _take_names(self) -> list[str] | None:
        """Takes the argument of --envsubst out of the inputs."""
        texts = [each for each in self.inputs if not isinstance(each, File)]
        self.inputs = [each for each in self.inputs if isinstance(each, File)]
        lists = [_listed_names(text) for text in texts]
        if len(lists) > 1:
            raise UsageError("--envsubst takes its names in one argument, such as '$PORT $APP'")
        return lists[0] if lists else None
