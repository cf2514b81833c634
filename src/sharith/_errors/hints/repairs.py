"""Writes the shell text that makes a number of a flawed value."""

from __future__ import annotations

import re

from ..display import shorten
from . import portable
from .flaws import HEXADECIMAL, PADDED, PLAIN, Diagnosis
from .scene import BLANKS
from .suspects import Suspect

# Edits that may remove several flaws at once, each with a pattern for what it removes.
_SWEEPING_EDITS = {
    "%%[!0-9]*": r"[^0-9].*",
    "%%[!0-9-]*": r"[^0-9-].*",
}
_ONLY_DIGITS = {"//[!0-9]/": r"[^0-9]"}


def _edit_for(value: str, found: Diagnosis, is_posix: bool) -> str | None:
    """One that leaves just the number, with no blanks that would part it from a base."""
    number = found.rest.strip(BLANKS)
    keeps_all_digits = not any(flaw.remark for flaw in found.flaws)
    sweeping = _SWEEPING_EDITS | _ONLY_DIGITS if keeps_all_digits else _SWEEPING_EDITS
    edits = [
        edit
        for edit, removed in sweeping.items()
        if re.sub(removed, "", value, flags=re.DOTALL) == number
    ]
    first, *others = found.flaws
    if first.edit and not others and found.rest == number and value[:1] not in BLANKS:
        edits.insert(0, first.edit)
    if is_posix:
        edits = [edit for edit in edits if edit[0] in "%#" and "$'" not in edit]
    return edits[0] if edits else None


def _piped(suspect: Suspect, commands: list[str]) -> str:
    pipeline = re.fullmatch(r"\$\(((?:[^;&|#<\n]|\|(?!\|))+)\)", suspect.origin)
    source = pipeline[1].strip() if pipeline else f'echo "{suspect.expansion}"'
    return f"$({' | '.join([source, *commands])})"


def _cleaned(suspect: Suspect, found: Diagnosis, is_posix: bool) -> str:
    if not found.flaws:
        return suspect.expansion
    if suspect.parameter and (edit := _edit_for(suspect.text, found, is_posix)):
        return f"${{{suspect.parameter}{edit}}}"
    return _piped(suspect, [flaw.command for flaw in found.flaws])


def _in_base(suspect: Suspect, found: Diagnosis, base: int) -> str:
    """The base has to stand right before the digits: after any sign, and any blanks."""
    cleaned, name = _cleaned(suspect, found, False), suspect.parameter
    is_edited = cleaned.startswith("${") and found.flaws
    if (found.rest.strip(BLANKS) if is_edited else found.rest)[0].isalnum():
        is_bare = name and not found.flaws and base == 10
        return f"10#${{{name}}}" if is_bare else f"{base}#{cleaned}"
    if name and not found.flaws and found.rest[0] in "-+":
        digits = "0-9" if base <= 10 else "[:alnum:]"
        return f"${{{name}%%[{digits}]*}}{base}#${{{name}#[-+]}}"
    if name and not found.flaws and re.fullmatch(r" +\w+ *", found.rest):
        return f"{base}#${{{name}// /}}"
    commands = [flaw.command for flaw in found.flaws]
    return _piped(suspect, [*commands, f"sed 's/[[:alnum:]]/{base}#&/'"])


def repaired(suspect: Suspect, found: Diagnosis, is_posix: bool) -> str | None:
    """To stand in the place of the suspect, and of any base before it."""
    cleaned = _cleaned(suspect, found, is_posix)
    if found.is_like(r"0[xX]\w+"):
        return cleaned
    if found.is_floating:
        return f'$(LC_ALL=C printf %.0f "{cleaned}")'
    base = found.base
    if found.is_like(PADDED):
        base = base or 10
    elif base in (0, 10) and not found.is_like(PLAIN) and found.is_like(HEXADECIMAL):
        base = 16
    if not base:
        return cleaned
    if not is_posix:
        return _in_base(suspect, found, base)
    if found.rest[0] in BLANKS:
        return None
    return portable.in_base(cleaned, base, has_sign=found.rest[0] in "+-")


def on_other_uses(suspect: Suspect, counts_bare_name: bool) -> str:
    """A sentence to follow a fix, if the text has that value in other places too."""
    scene, name, origin = suspect.scene, suspect.parameter, shorten(suspect.origin, 30)
    form = re.escape(origin)
    if name:
        name = re.escape(name)
        form = rf"\${name}|\$\{{{name}(?::?-\w*)?\}}"
        if counts_bare_name and not name[0].isdigit():
            form += rf"|{name}(?!\s*=[^=])"  # to assign it is no use of its value
    use = rf"(?<![\w#${{]){re.escape(suspect.prefix)}(?:{form})(?![\w[])"
    uses = re.findall(use, scene.written(0, len(scene.text)))
    return f". Each use of {origin} needs that" if len(uses) > 1 else ""


def advice_to_write(suspect: Suspect, fix: str) -> str:
    if suspect.must_stay_a_name:
        return f"first run {suspect.origin}=$(({fix}))"
    return f"write {fix}"
