"""Hints for the syntax of other languages, and of the rest of the shell."""

from __future__ import annotations

import re

from ..._engine import codes
from ..._texts import NAME
from .bad_values import READ_WITH_EDITING, foreign_character, has_editing_key
from .comparisons import text_comparison
from .scene import NEARBY, REFERENCE, Failure, Scene, is_valid, may_assign, with_fix

_TEST_OPERATORS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_LOOK_ALIKES = {
    "\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}": "-",
    "\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}": "*",
    "\N{DIVISION SIGN}": "/",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{NOT EQUAL TO}": "!=",
}
_SHOWN_FUNCTIONS = 20
_ONLY_NUMBERS = "arithmetic compares only numbers"

# In a pattern, \0 is the place of the error.
_BY_PATTERN = {
    r"(?i)\0(and|or|not)\b|\bnot\s+\0|\s-\0?[ao]\s": "the logical operators are &&, || and !",
    r"(?i)\0(if|then|else)\b|\bif\s*\0": "a choice is written with ? and : after its condition",
    r"(?i)\0(in|between)\b": "there is no in or between: join comparisons with || or &&",
    r"(?i)\0is\b": "there is no is: == compares, and != is its opposite",
    r"(?i)\0(mod|div|xor)\b": "the operators are % for mod, / for div and ^ for xor",
    r"[\d)]\s+\0[xX]\b|[\d)]\s*\0\(|\)\0\w": "multiplication needs a *",
    r"/\0/": "/ already gives a whole number",
    r"\\\0?[*<>(]|\0\\[*<>(]": "arithmetic needs no backslash before an operator",
    r">>\0>": "there is no unsigned shift: shift with >>, and mask the top bits off with &",
    r"\0?=\0?~": "a pattern is matched in [[ ]], not in arithmetic",
    r"=\0[<>]|<\0>|[=!]=\0=|<=\0>": "the comparisons are ==, !=, <, <=, > and >=",
    r"\d%\s*\0[*/)]|\d\0%\s*\Z": "% is the remainder: for a percentage, multiply and divide by 100",
    r"\0;": "a comma separates expressions",
    r"\s\0#(\s|[A-Za-z]+\b)|/\0\*": "an expression cannot hold a comment",
    r"(?<![\w\]$])\0[\[{]": "only ( and ) group",
}


def _arguments(scene: Scene, start: int) -> tuple[list[str], int]:
    """Those of the call whose parenthesis is at `start`, and its end, if they are sound."""
    arguments, depth, done = [], 0, start + 1
    for at, char in enumerate(scene.after(start), start):
        depth += (char in "([") - (char in ")]")
        if depth == 0 or (depth == 1 and char == ","):
            text, written = scene.text[done:at], scene.written(done, at)
            if not (text.strip() and is_valid(text)) or may_assign(text):
                break  # the fix would repeat a fault or an assignment
            is_single = re.fullmatch(rf"\s*({REFERENCE}|\w+)\s*", text)
            arguments.append(written if is_single else f"({written})")
            done = at + 1
        if depth == 0:
            return arguments, at + 1
    return [], start


def _without_function(name: str, arguments: list[str], flags: int) -> str | None:
    match name.lower(), arguments:
        case "min", [first, second]:
            return f"{first} < {second} ? {first} : {second}"
        case "max", [first, second]:
            return f"{first} > {second} ? {first} : {second}"
        case "abs", [only]:
            return f"{only} < 0 ? 0 - {only} : {only}"
        case "pow", [first, second] if not flags & codes.POSIX:
            return f"{first} ** {second}"
        case "int" | "trunc", [only]:
            return only
    return None


def on_call(scene: Scene, at: int, error: Failure) -> str | None:
    """If a name ends at that place, and a parenthesis follows."""
    called = re.search(rf"(?<!\w){NAME}\s*\Z", scene.before(at), re.ASCII)
    rest = re.match(rf"((?:\.{NAME})*)\s*\(", scene.after(at), re.ASCII)
    if not (called and rest) or re.fullmatch(r"(?i)(and|or|not|if|in)\s*", called[0]):
        return None
    start, name, names = at - len(called[0]), called[0].strip() + rest[1], error.function_names
    if names and name in names:
        return f"a value or an expansion cannot make a call: write {name}( ) in the text itself"
    if names:
        more = ", ..." if len(names) > _SHOWN_FUNCTIONS else ""
        listed = ", ".join(sorted(names)[:_SHOWN_FUNCTIONS])
        return f"there is no function {name}: the functions are {listed}{more}"
    arguments, end = _arguments(scene, at + rest.end() - 1)
    option = "" if error.in_command else ", or allow it with the option functions="
    if fix := _without_function(name.rpartition(".")[2], arguments, error.flags):
        fix = scene.grouped(fix, start, end)
        return with_fix("bash has no functions", f"write {fix}{option}")
    return f"bash has no functions: spell {name} out with operators such as ?:{option}"


def on_word(scene: Scene) -> str | None:
    """For operators that are words, and others that bash lacks."""
    marked = f"{scene.before(scene.at)[-40:]}\0{scene.after(scene.at)[:40]}"
    for word, operator in _TEST_OPERATORS.items():
        if re.search(rf"\s-(\0{word}\s|{word}\s+\0)", marked):
            return f"-{word} belongs to [ ]: in arithmetic, write {operator}"
    for pattern, advice in _BY_PATTERN.items():
        if any("\0" in match[0] for match in re.finditer(pattern, marked)):
            return advice
    return None


def _on_character(scene: Scene) -> str | None:
    char = scene.text[scene.at : scene.at + 1]
    if not char.isprintable() and has_editing_key(scene.after(scene.at)):
        return f"an editing key got into the text: {READ_WITH_EDITING}"
    if char == "\0":
        return "there is a NUL character: the text may be UTF-16 without a byte order mark"
    if char == "\r":
        return "there is a carriage return, as from a Windows file: save it with LF line ends"
    if char == "\x1b":
        return "there are terminal colour codes in the text: turn them off at its source"
    if char.isascii():
        return None
    name = foreign_character(char)
    if not name:
        return f"{char} is not ASCII, and a name has only the letters a to z, digits and _"
    for look_alikes, operator in _LOOK_ALIKES.items():
        if char in look_alikes:
            return f"{name} is not ASCII: write {operator}"
    return f"{name} is not ASCII: type it again, as it may have been pasted"


def on_text(scene: Scene, flags: int) -> str:
    """Why a word cannot be compared as text, and what can be done."""
    if flags & codes.STRICT:
        return "a rule compares only numbers: give each such word a number"
    if comparison := text_comparison(scene, scene.at):
        return f"{_ONLY_NUMBERS}: to compare text, write {comparison}"
    return f"{_ONLY_NUMBERS}: text is compared in [[ ]]"


def _on_quotes(scene: Scene, flags: int) -> str | None:
    quoted = re.match(r"(['\"])(.*?)\1", scene.after(scene.at))
    if not quoted:
        return None
    whole, inside = quoted[0], quoted[2]
    if re.fullmatch(r"-?\d+|\$\w+", inside):
        number = inside.lstrip("$") if flags & codes.EXPANDED else inside
        return f"{whole} is in quotes, which count as part of it: write {number}"
    is_compared = re.search(r"[=!]=", scene.before(scene.at)[-5:] + scene.after(scene.at))
    if len(inside) == 1 and not is_compared:
        return f"{whole} is a character, and arithmetic has only numbers: write {ord(inside)}"
    return f"{whole} is text, and {on_text(scene, flags)}"


def _on_unexpanded(scene: Scene, error: Failure) -> str | None:
    after, flags = scene.after(scene.at), error.flags
    if not (flags & codes.EXPANDED and after.startswith(("$", "`"))):
        return None
    strict = "--strict" if error.in_command else "strict=True"
    where = f"under {strict}" if flags & codes.STRICT else "by let, or under expanded=True"
    cause = f"nothing is expanded {where}"
    if name := re.match(rf"\$({NAME})|\$\{{({REFERENCE})\}}", after, re.ASCII):
        return f"{cause}: write {name[1] or name[2]} without the $"
    if after.startswith("${") and flags & codes.STRICT:
        return "a rule's only expansion is a default that is an integer, as in ${qty:-1}"
    if after.startswith("`") and flags & codes.STRICT:
        return "backticks quote no name: rename a variable or column to letters, digits and _"
    if after.startswith("$(("):
        return f"{cause}: leave out the $, as parentheses are enough"
    if amount := re.match(r"\$(\d\d+)", after):
        return f"a number has no currency sign: write {amount[1]}"
    return f"{cause}: work the value out first, and pass it as a variable with a plain name"


def _on_attribute(scene: Scene) -> str | None:
    owner = re.search(rf"(?<![\w.]){NAME}\Z", scene.before(scene.at), re.ASCII)
    field = re.match(rf"\.({NAME})([.\[]?)", scene.after(scene.at), re.ASCII)
    if not (owner and field):
        return None
    cause = "a name has only letters, digits and _"
    if field[2]:
        return f"{cause}, and arrays do not nest: pass the value as a variable of its own"
    return f"{cause}: for a field of a dict, or an associative array, write {owner[0]}[{field[1]}]"


def on_split_arguments(words: tuple[str, ...], failed: int) -> str | None:
    """For `let tries += 1`. `words` start with any that came just before the failure."""
    first = 0 if re.match(r"\s*[-+*/%&^|<>=!?:,)]", words[failed]) else failed
    for last in range(len(words), max(first + 1, failed), -1):
        text = " ".join(map(str, words[first:last]))
        if len(text) <= NEARBY and "'" not in text and is_valid(text):
            return f"each argument of let is an expression, so blanks need quotes: write '{text}'"
    return None


def on_syntax(scene: Scene, error: Failure) -> str | None:
    return (
        _on_character(scene)
        or on_call(scene, scene.at, error)
        or _on_attribute(scene)
        or _on_unexpanded(scene, error)
        or _on_quotes(scene, error.flags)
        or on_word(scene)
    )
