"""Hints for a value that is not the number that its script took it for."""

from __future__ import annotations

import re
import unicodedata

from ..._engine import codes
from ..._texts import NAME
from ..display import shorten
from . import flaws
from .comparisons import text_comparison
from .flaws import Diagnosis, diagnose
from .repairs import advice_to_write, on_other_uses, repaired
from .scene import BLANKS, Failure, is_formula, with_fix
from .suspects import Suspect

_MADE_BY_BASH = re.compile(
    r"S?RANDOM|SECONDS|EPOCHSECONDS|EPOCHREALTIME|LINENO|BASHPID|PPID|E?UID|OPTIND|HISTCMD"
    r"|BASH_SUBSHELL|BASH_VERSINFO|BASH_LINENO|PIPESTATUS|COLUMNS|LINES|[$?!]"
)
_EXTENDED_PATTERN = r"\$\{[^}]*?[#%/^,].*?([?*+@!])\("
DATE_WITHOUT_NANOSECONDS = (
    "date has no %N, as on macOS and the BSDs: "
    "use GNU date (gdate), or count whole seconds with date +%s"
)
TIME_WITHOUT_NANOSECONDS = r"\d{9,20}[.,]?%?\d?N|[\d:T -]{5,20}[.,]%?\d?N"

# Backspace, the arrows, Home and End, Delete and its neighbours, and the markers around a paste.
_EDITING_KEY = r"[\x08\x7f]|\x1b(?:(?:O|\[(?:1;\d)?)[A-DFH]|\[\d{1,3}(?:;\d)?~)"
READ_WITH_EDITING = "use read -e, which acts on such keys and on a paste's markers"

# Values of which no number can be made: the shape, the kind and a remark.
_OTHER_KINDS = (
    (
        r".*(\x1b|\\(e|E|033|x1b)\[).*",
        "text with terminal colour codes",
        "turn them off at its source",
    ),
    (r"\d+:[\d:]+ ?[AaPp][Mm]|(\d[\d.]*[dhms] ?){2,}", "a time", "take it apart"),
    (r"[\d\s.-]*\n.*\d", "more than one line", "take one line at a time"),
    (r"(\d{1,3}\.){3}\d{1,3}([:/]\d+)?", "an address", "split it at its dots"),
    (r"\d{4}-\d\d-\d\d[T ]\d.*|\d+([-/.])\d+\1\d+", "a date", "convert it with date"),
    (r"\d+([-/:]\d+)+", "several fields", "take it apart, and write 10# before each"),
    (r"\d+(,\s*\d+)+", "a list", "take one item at a time"),
    (r"(?i:[-+]?(nan|inf|infinity))", "text", "the calculation that printed it had no result"),
    (r"[{\[].*[}\]]", "text", "if it is JSON, pick the number out with jq"),
)


def unsupplied(name: str) -> str | None:
    """For an unset variable that bash would have set."""
    if not _MADE_BY_BASH.fullmatch(name):
        return None
    shown = name if name.isidentifier() else f"${name}"
    option = f", or with -v {name}=${name}" if name.isidentifier() else ""
    return (
        f"bash sets {shown} itself, and sharith does not: "
        f"the caller has to supply it, among the variables{option}"
    )


def has_editing_key(text: str) -> bool:
    """Beside other escape codes, those of the arrows are more likely a program's output."""
    rest, count = re.subn(_EDITING_KEY, "", text)
    return count > 0 and "\x1b" not in rest


def on_editing_key(holds: object) -> str:
    return f"{holds}, so an editing key got into the value: {READ_WITH_EDITING}"


def foreign_character(text: str) -> str | None:
    """Names the first one that is neither ASCII nor a letter."""
    for char in text:
        if not (char.isascii() or char.isalpha()):
            return f"U+{ord(char):04X} ({unicodedata.name(char, 'not valid text')})"
    return None


def _on_digits(found: Diagnosis) -> tuple[str | None, str | None]:
    """What they make of a number: another kind, or else one more thing that it has."""
    if found.has_good_digits:
        return None, None
    if found.is_like(flaws.PADDED):
        if found.flaws:
            return None, "a leading 0 that would make it octal"
        return "octal for its leading 0, and octal has no 8 or 9", None
    if found.is_like(r"[-+]?\.\d+"):
        return None, flaws.FRACTION.words
    return "in scientific notation" if found.is_floating else "hexadecimal", None


def kind_of_number(found: Diagnosis) -> str:
    own_kind, own_extra = _on_digits(found)
    kind = next((flaw.words for flaw in found.flaws if flaw.is_kind), own_kind or "a number")
    listed = [*(flaw.words for flaw in found.flaws if not flaw.is_kind), own_extra]
    extras = [each for each in dict.fromkeys(listed) if each]
    if len(extras) > 2:
        extras = [", ".join(extras[:-1]), extras[-1]]
    return f"{kind} with {' and '.join(extras)}" if extras else kind


def kind_of_text(text: str) -> tuple[str, str | None]:
    """With a remark, unless nothing more can be told of it."""
    text = shorten(text.strip(BLANKS), 100)
    for shape, kind, remark in _OTHER_KINDS:
        if re.fullmatch(shape, text, re.DOTALL | re.ASCII):
            return f"{kind}, not a number", remark
    if any(char.isalpha() for char in text):
        return "text, not a number", None
    character = foreign_character(text)
    return "not a number", character and f"{character} is not ASCII"


def _other_readings(suspect: Suspect, found: Diagnosis) -> list[str]:
    value, name = suspect.text, suspect.parameter
    if found.flaws == [flaws.DECIMAL_COMMA] and name and re.fullmatch(r"-?\d{1,3},\d{3}", value):
        return [f"If the comma marks thousands, {advice_to_write(suspect, f'${{{name}//,/}}')}"]
    if flaws.UNIT in found.flaws and (size := re.fullmatch(r"\d+(\.\d+)?[KMGT](i?)", value)):
        fix = f'$(numfmt --from=iec{"-i" if size[2] else ""} "{suspect.expansion}")'
        return [f"For the size in bytes, {advice_to_write(suspect, fix)}"]
    if re.fullmatch(r"\d+[bdBD]|\d\d+e\d+", value):
        return [f"If it is hexadecimal, {advice_to_write(suspect, f'16#{suspect.expansion}')}"]
    if re.fullmatch(r"[1-9]\d?\.\d\d?", value):
        return ["If it is a dotted version, compare it part by part"]
    if found.is_like(r"[\da-fA-F]{17,}") and not found.is_like(r"\d+"):
        return ["Only its last 16 digits fit in 64 bits"]
    return []


def _on_number(suspect: Suspect, found: Diagnosis, flags: int) -> str:
    kind = kind_of_number(found)
    if suspect.prefix and found.has_good_digits and not found.flaws:
        if found.is_like(r"0[xX]\w+"):
            kind = f"hexadecimal already, and takes no {suspect.prefix}"
        elif suspect.text[0] in BLANKS:
            kind = f"padded with blanks, and {suspect.prefix} needs digits right after it"
        else:
            sign = "negative" if suspect.text[0] == "-" else "signed"
            kind = f"{sign}, and the sign has to come before {suspect.prefix}"
    fix = repaired(suspect, found, bool(flags & codes.POSIX))
    if not fix or not fix.isprintable() or len(fix) > 300:
        return f"{suspect}, which is {kind}"
    remarks = [flaw.remark for flaw in found.flaws if flaw.remark]
    if found.is_floating:
        remarks.append("Bash has only integers, so that rounds it")
    advice = f"{suspect}, which is {kind}: {advice_to_write(suspect, fix)}"
    if not suspect.must_stay_a_name:
        advice += on_other_uses(suspect, counts_bare_name=True)
    return ". ".join([advice, *remarks, *_other_readings(suspect, found)])


def not_associative(array: str, error: Failure) -> str:
    declare = f"run declare -A {array} before its first use"
    fix = f"in bash, {declare}" if error.in_command else f"{declare}, or pass it as a dict"
    return f"the subscript of {array} is arithmetic, as it is no associative array: {fix}"


def _on_key(suspect: Suspect, array: str, error: Failure) -> str:
    advice = f"{suspect}, but {not_associative(array, error)}"
    if suspect.is_expansion:
        return advice
    return f"{advice}, and write {array}[{suspect.expansion}]"


def _lacks_nanoseconds(suspect: Suspect) -> bool:
    text = suspect.text.strip(BLANKS)
    if re.fullmatch(TIME_WITHOUT_NANOSECONDS, text):
        return True
    is_expected = suspect.prefix == "10#" or re.search(r"%\d?N", suspect.origin)
    return bool(is_expected and re.fullmatch(r"%?\d?N", text))


def on_value(suspect: Suspect, error: Failure) -> str | None:
    """None for a formula, of which more can be said from the error in it."""
    scene, text, flags = suspect.scene, suspect.text, error.flags
    pattern = re.search(_EXTENDED_PATTERN, shorten(suspect.origin, 100))
    if pattern and not flags & (codes.EXTGLOB | codes.POSIX):
        option = "--extglob" if error.in_command else "extglob=True"
        return (
            f"{suspect}, as {pattern[1]}( ) is a pattern only with extglob: "
            f"pass {option}, or in bash run shopt -s extglob"
        )
    if has_editing_key(text):
        return on_editing_key(suspect)
    if _lacks_nanoseconds(suspect):
        return f"{suspect}, so this {DATE_WITHOUT_NANOSECONDS}"
    base = 16 if suspect.prefix in ("0x", "0X") else int(suspect.prefix[:-1] or 0)
    found = diagnose(text, base)
    is_number = found.is_number and (suspect.is_malformed or (found.flaws and not is_formula(text)))
    if scene.array and (suspect.is_malformed or not is_formula(text)):
        is_plain = found.is_like(flaws.PLAIN) or found.is_like(flaws.PADDED)
        is_index = is_plain and set(found.flaws) <= {*flaws.PACKAGING, flaws.FRACTION}
        is_whole_subscript = scene.written(0, len(scene.text)) == suspect.origin
        if not is_index and (is_whole_subscript or not (is_number or is_formula(text))):
            return _on_key(suspect, scene.array, error)
    comparison = text_comparison(scene, suspect.start, not suspect.is_expansion)
    if is_number:
        advice = _on_number(suspect, found, flags)
        return f"{advice}. To compare text, write {comparison}" if comparison else advice
    if not suspect.is_expansion and re.search(rf"\$({NAME}|[{{(])|`.*`", text[:200]):
        return (
            f"{suspect}, but the value of {suspect.origin} is not expanded: leave out the $ in it"
        )
    if comparison and (suspect.is_malformed or not is_formula(text)):
        return (
            f"{suspect}, and arithmetic compares only numbers: to compare text, write {comparison}"
        )
    if base not in (0, 10):
        return f"{suspect}, which is not a number in base {base}"
    kind, remark = kind_of_text(text)
    if not remark and is_formula(text):
        return None
    if not remark and error.code == "unbound-variable":
        remark = f"it is read as a formula, in which {error.name} is not set"
    return f"{suspect}, which is {kind}: {remark}" if remark else f"{suspect}, which is {kind}"


def on_empty(suspect: Suspect) -> str:
    name, origin, prefix = suspect.parameter, shorten(suspect.origin, 30), suspect.prefix
    variable = re.match(r"\$\{?(\w+|[$?!](?=\}|\Z))", suspect.origin)
    if variable and not suspect.text and (advice := unsupplied(variable[1])):
        return advice
    if suspect.text:
        cause = f"{origin} gives only blanks"
    elif suspect.is_command:
        cause = f"the command {origin} printed nothing"
    else:
        cause = f"{origin} is empty or unset" if name else f"{origin} gives nothing"
    effect = f"and {prefix} needs digits" if prefix else "which leaves an operator bare"
    if name and not suspect.text:
        fix = f"{prefix}${{{name}:-0}}"
        if not prefix and name[0] not in "!0123456789":
            fix = f"{name} without the $, or {fix}"
    else:
        fix = f"{prefix}0{suspect.origin}" if prefix else f"({suspect.origin} + 0)"
        fix += " if that means 0"
    advice = with_fix(f"{cause}, {effect}", f"write {fix}")
    advice += on_other_uses(suspect, counts_bare_name=False)
    comparison = text_comparison(suspect.scene, suspect.start)
    is_beside_word = comparison and re.search(r'"[A-Za-z]', comparison)
    return f"{advice}. To compare text, write {comparison}" if is_beside_word else advice
