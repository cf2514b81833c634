"""The command line."""

import argparse
import functools
import os
import re
from typing import Any, NoReturn

from .._runtime.options import DEFAULT_KEYWORDS, DIALECTS
from .._texts import PLAIN_PARAMETER
from .._variables.scope import split_reference
from .formats import BASES, WIDTHS

_USAGE = "sharith [OPTION]... [EXPRESSION | -f FILE]...  or: sharith -h | --version"
_DESCRIPTION = """\
Bash's arithmetic. FILE, or else stdin, has an expression a line or a template.
  sharith -v month=09 '10#$month + 1' '6 * 7'        prints 10 and 42"""
_EPILOG = "Status: 1 after an error (2 with --test), 2 for bad usage or file trouble."

_OVERFLOWS = ("wrap", "raise")
_USE_DASHES = "put -- before an expression that starts like one"


class UsageError(Exception):
    pass


class File(str):
    """An input that is the name of a file, not text."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


def _variable(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not split_reference(name):
        remark = ": the -v of GNU envsubst is --variables" if "$" in name else ""
        raise UsageError(f"-v {text} is not NAME=VALUE{remark}")
    return name, value


def _base(text: str) -> int:
    if text not in BASES:
        raise UsageError(f"{text} is not hex, octal, binary, decimal or a base from 2 to 64")
    return BASES[text]


def _width(text: str) -> int:
    if text not in WIDTHS:
        raise UsageError(f"--width is a number of bits from 1 to 64, not {text}")
    return WIDTHS[text]


def _work(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,18}", text):
        raise UsageError(f"--max-work is a positive number such as 10000000, not {text}")
    return int(text)


def _encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise UsageError(f"--encoding {name} is not one such as latin-1 or utf-16") from None
    return name


def _parser() -> _Parser:
    """Expressions and files are left over, as argparse would lose their order."""
    layout = functools.partial(argparse.RawTextHelpFormatter, width=80, max_help_position=22)
    parser = _Parser(None, _USAGE, _DESCRIPTION, _EPILOG, [], layout, add_help=False)
    parser.allow_abbrev = False
    flags = parser.add_argument_group()
    modes = flags.add_mutually_exclusive_group()

    def switch(flag: str, purpose: str) -> None:
        flags.add_argument(flag, action="store_true", help=purpose)

    def mode(flag: str, purpose: str) -> None:
        modes.add_argument(flag, action="store_const", dest="mode", const=flag, help=purpose)

    def option(flag: str, value: str, purpose: str, **details: Any) -> None:
        flags.add_argument(flag, metavar=value, help=purpose, **details)

    option("-v", "NAME=VALUE", "set a variable", type=_variable, action="append", default=[])
    option("-o", "FILE", "write the output there, whole or not at all", dest="output")
    switch("--keep-going", "go on after an error")
    mode("--test", "print nothing; status 0 if the last value is not 0, else 1")
    mode("--envsubst", "fill in a template; an argument lists names: '$PORT $APP'")
    switch("--extended", "with --envsubst: also ${name-word} and $$, for Compose")
    switch("--variables", "with --envsubst: print the listed names instead")
    mode("--expand", "fill in a template as bash does a here-document")
    mode("--explain", "show the grouping, each step, and any surprises")
    option("--format", "FORM", "hex, octal, binary, or a base up to 64", type=_base, default=10)
    option("--width", "BITS", "show that many low bits, unsigned", type=_width)
    switch("--json", "print one JSON object a line")
    option("--encoding", "NAME", "of the input and output, if it is not UTF-8", type=_encoding)
    option("--dialect", "NAME", "bash (5.2), bash5.3, or posix (also --posix)", choices=DIALECTS)
    switch("--extglob", "allow ?( ) *( ) +( ) @( ) and !( ) in patterns")
    option("--overflow", "[wrap]", "make overflow an error, or else wrap", choices=_OVERFLOWS)
    flags.add_argument(
        "--no-nounset",
        action="store_false",
        dest="nounset",
        help="take an unset name for 0 or nothing",
    )
    switch("--strict", "refuse what a rule's author never means, such as 0 < x < 9")
    option("--max-work", "N", "the most work for one expression or template", type=_work)
    hidden = functools.partial(flags.add_argument, help=argparse.SUPPRESS)
    hidden("--posix", action="store_const", dest="dialect", const="posix")
    hidden("--nounset", action="store_true", default=True)
    hidden("-h", "--help", action="store_true")
    hidden("--version", action="store_true")
    return parser


def help_text() -> str:
    return _parser().format_help().replace("\n\n", "\n")


def _unambiguous(word: str, following: str | None) -> str:
    """argparse would take the rest of -height for options, or any word for that of --overflow."""
    target, equals, value = word.removeprefix("-v").partition("=")
    is_assignment = equals and split_reference(target) and not value.startswith("=")
    if len(word) > 2 and word.startswith(("-v", "-f", "-h", "-o")) and not is_assignment:
        raise UsageError(f"{word} is no option: {_USE_DASHES}")
    return "--overflow=raise" if word == "--overflow" and following not in _OVERFLOWS else word


def _inputs(words: list[str]) -> list[str]:
    inputs: list[str] = []
    remaining = enumerate(words)
    for place, word in remaining:
        if word == "-f":
            if place == len(words) - 1:
                raise UsageError("argument -f: expected one argument")
            inputs.append(File(next(remaining)[1]))
        elif word.startswith("--") and re.fullmatch(r"--[A-Za-z][\w-]+(=.*)?", word):
            raise UsageError(f"{word} is no option: {_USE_DASHES}")
        elif word == "-" and place in (0, len(words) - 1):  # between two, it is likelier a minus
            inputs.append(File(word))
        else:
            inputs.append(word)
    return inputs


def _listed_names(text: str) -> list[str]:
    """Each `$NAME` and `${NAME}`. Like GNU envsubst, it passes over all else."""
    if "$" not in text and text.replace(",", " ").strip():
        raise UsageError(
            f"--envsubst takes names in single quotes, such as '$PORT $APP', not {text}: "
            "the template comes from -f FILE or standard input"
        )
    return [bare or braced for bare, braced in re.findall(PLAIN_PARAMETER, text)]


class Arguments(argparse.Namespace):
    """Each flag is an attribute too."""

    def __init__(self, words: list[str]) -> None:
        end = words.index("--") if "--" in words else len(words)
        mixed = list(map(_unambiguous, words[:end], [*words[1:], None]))
        _, others = _parser().parse_known_args(mixed, self)
        self.inputs = _inputs(others) + words[end + 1 :]  # expressions, templates and Files
        given = {name: getattr(self, name, None) for name in DEFAULT_KEYWORDS}
        self.options: dict[str, Any] = {name: value for name, value in given.items() if value}
        self.is_template = self.mode in ("--envsubst", "--expand")
        self.is_formatted = self.format != 10 or self.width is not None
        self._check_mode()
        self.names = self._take_names() if self.mode == "--envsubst" else None
        if self.variables and (self.names is None or self.inputs):
            raise UsageError("--variables takes a list such as '$PORT $APP', and no file")

    def _check_mode(self) -> None:
        prints_no_values = self.mode == "--test" or self.is_template
        if prints_no_values and (self.json or self.is_formatted):
            raise UsageError(f"--json, --format and --width do not go with {self.mode}")
        if self.mode == "--test" and self.output is not None:
            raise UsageError("--test prints nothing, and does not go with -o")
        if self.is_template and self.strict:
            raise UsageError(f"--strict is for rules, and does not go with {self.mode}")
        if (self.extended or self.variables) and self.mode != "--envsubst":
            raise UsageError("--extended and --variables go only with --envsubst")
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
