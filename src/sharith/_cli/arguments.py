"""The command line."""

from __future__ import annotations

import argparse
import os
import re

from .. import BACKEND, __version__
from .._display import escape
from .._variables.scope import split_reference
from .formats import base_of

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

_WITH_VALUE = ("-v", "-f", "--format")
_is_option = re.compile(
    r"-h|-v[A-Za-z_][^=]*=(?!=).*|--[A-Za-z][-\w]*\w(=.*)?", re.DOTALL
).fullmatch
_lacks_value = re.compile(r"--[-\w]+=--").fullmatch  # argparse would drop the -- and go on


class File(str):
    """An input that is the name of a file, not text."""


def _variable(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign or not split_reference(name):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name, value


class _Parser(argparse.ArgumentParser):
    def format_help(self) -> str:
        return HELP

    def error(self, message: str) -> None:  # type: ignore[override]
        self.exit(2, f"sharith: {escape(message)}\nTry 'sharith --help'.\n")


def _parser() -> _Parser:
    parser = _Parser(prog="sharith", allow_abbrev=False)
    parser.add_argument("-v", dest="variables", type=_variable, action="append", default=[])
    parser.add_argument("--format", dest="base", type=base_of, default=10)
    parser.add_argument("--overflow", choices=["wrap", "raise"], default="wrap")
    for flag in ("--keep-going", "--json", "--posix", "--nounset"):
        parser.add_argument(flag, action="store_true")
    modes = parser.add_mutually_exclusive_group()
    for flag in ("--test", "--expand", "--explain"):
        modes.add_argument(flag, action="store_true")
    version = f"sharith {__version__} ({BACKEND} back end)"
    parser.add_argument("--version", action="version", version=version)
    return parser


def parse_arguments(words: list[str]) -> argparse.Namespace:
    """argparse sees only the options, as it would take -5+3 or -x for one."""
    parser, options, inputs = _parser(), [], []
    remaining = words[::-1]
    while remaining:
        word = remaining.pop()
        if word == "--":
            inputs += remaining[::-1]
            break
        if (word in _WITH_VALUE and remaining[-1:] in ([], ["--"])) or _lacks_value(word):
            parser.error(f"{word} needs a value")
        elif word == "-f":
            inputs.append(File(remaining.pop()))
        elif word in _WITH_VALUE:
            options.append(f"{word}={remaining.pop()}")
        elif word == "--overflow":
            has_value = remaining[-1:] in (["wrap"], ["raise"])
            options.append(f"{word}={remaining.pop() if has_value else 'raise'}")
        else:
            (options if _is_option(word) else inputs).append(File(word) if word == "-" else word)
    arguments = parser.parse_args(options, argparse.Namespace(inputs=inputs))
    if (arguments.test or arguments.expand) and (arguments.json or arguments.base != 10):
        parser.error("--json and --format do not go with --test or --expand")
    for text in inputs if "--" not in words else ():
        # Nobody negates a name that nothing sets.
        is_lone = re.fullmatch(r"-[A-Za-z]\w*", text) and sum(text[1:] in w for w in words) == 1
        if is_lone and text[1:] not in os.environ and not any(isinstance(i, File) for i in inputs):
            parser.error(f"{text} is no option, and {text[1:]} is no variable")
    for text in inputs:
        if arguments.expand and not isinstance(text, File) and os.path.isfile(text):
            parser.error(f"{text} would be taken as the template's text: write -f {text}")
    return arguments
