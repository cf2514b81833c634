"""Hints in POSIX mode, whose fixes have to work in dash."""

import re

from ..._engine.python.lexer import parse_number
from ..._texts import NAME
from .operands import operation_at
from .scene import Scene, with_fix

_EXPANSION = r"\$(?:\w+|\{[^{}]*\}|\([^()]*\))"
_NUMBER_IN_BASE = rf"(?<![\w#{{$])(\d+)#(?:([\w@]+)|({_EXPANSION}))"
_ONLY_IN_BASH = r"\d#|\*\*|\[\[ |\$\{\w+[/:\[](?![-+=?])|declare -A"
_MOST_FACTORS = 8


def in_base(expansion: str, base: int, has_sign: bool = False) -> str | None:
    """What POSIX has for `base#expansion`."""
    if base != 10:
        return {8: f"0{expansion}", 16: f"0x{expansion}"}.get(base)
    if not has_sign and (plain := re.fullmatch(r"\$(\w+)|\$\{(\w+)\}", expansion)):
        name = plain[1] or plain[2]
        return f"(${{{name}#${{{name}%%[!0]*}}}} + 0)"  # without its zeros, which may be all of it
    return f'$(expr "{expansion}" + 0 || :)'  # a result of 0 is a failure to expr


def _without_base(number: re.Match[str]) -> str:
    base, digits, expansion = number.groups()
    if expansion:
        return in_base(expansion, int(base[:3])) or number[0]
    fault, value = parse_number(number[0], 0)
    if fault:
        return number[0]
    return f"0x{digits}" if base == "16" else str(value)


def portable(hint: str) -> str:
    """A hint that was made for bash. A later sentence that still needs bash is left out."""
    cause, write, fix = hint.partition("write ")
    fix = re.sub(_NUMBER_IN_BASE, _without_base, fix)
    fix = re.sub(r"1024 \*\* (\d)", lambda power: str(1024 ** int(power[1])), fix)
    fix = re.sub(r"\[\[ (.*?) \]\]", lambda test: f"[ {test[1].replace(' == ', ' = ')} ]", fix)
    first, *others = (cause + write + fix).split(". ")
    return ". ".join([first, *[each for each in others if not re.search(_ONLY_IN_BASH, each)]])


def _on_base(scene: Scene) -> str:
    cause = "POSIX has only decimal, 0x for hexadecimal and 0 for octal"
    number = re.match(_NUMBER_IN_BASE, scene.written(scene.at, len(scene.text)))
    if number and "#" not in (fix := _without_base(number)).partition("$")[0]:
        return with_fix(cause, f"write {fix}")
    return f"{cause}: convert the number first"


def _on_power(scene: Scene) -> str:
    cause = "POSIX has no power operator"
    operation = operation_at(scene.text, scene.at)
    if not operation or scene.text.count("**") > 1:
        return f"{cause}: multiply, or shift 1 to the left for a power of 2"
    base = scene.written(operation.start, operation.operator.start)
    exponent = scene.written(operation.operator.end, operation.end)
    if base == "2":
        fix = f"1 << {exponent}"
    elif not re.fullmatch(r"[1-9]\d?", exponent) or re.search(r"[^=!<>]=[^=]|\$\(", base):
        return f"{cause}: multiply in a loop"
    elif re.fullmatch(r"[1-9]\d{0,17}", base) and int(base) ** int(exponent) < 2**63:
        return with_fix(cause, f"write {int(base) ** int(exponent)}")
    elif int(exponent) <= _MOST_FACTORS:
        fix = " * ".join([base] * int(exponent))
    else:
        return f"{cause}: multiply in a loop"
    return with_fix(cause, f"write {scene.grouped(fix, operation.start, operation.end)}")


def _on_step(scene: Scene) -> str:
    sign, at = scene.text[scene.at], scene.at
    cause = f"POSIX has no {sign * 2}"
    on_two_signs = f"{cause}, and two signs need a blank between them: write {sign} {sign}"
    if re.search(r"[\w)]\s*\Z", scene.before(at)) and re.match(r"\s*[\w$(]", scene.after(at + 2)):
        return on_two_signs
    if name := re.search(rf"(?<![\w#])({NAME})\s*\Z", scene.before(at), re.ASCII):
        fix = f"({name[1]} {sign}= 1) {'-' if sign == '+' else '+'} 1"
        return f"{cause}: write {scene.grouped(fix, at - len(name[0]), at + 2)}"
    if name := re.match(rf"\s*({NAME})", scene.after(at + 2), re.ASCII):
        return f"{cause}: write {scene.grouped(f'{name[1]} {sign}= 1', at, at + 2 + name.end())}"
    return on_two_signs


def on_extension(scene: Scene) -> str | None:
    """For what POSIX mode refuses at the place."""
    after = scene.after(scene.at)
    if re.match(r"\d+#", after):
        return _on_base(scene)
    if after.startswith("**"):
        return _on_power(scene)
    if after.startswith(("++", "--")):
        return _on_step(scene)
    if quoted := re.match(r'"([^"]*)"', scene.after(max(scene.at - 1, 0))):  # the place is inside
        return with_fix("POSIX keeps quotes in arithmetic", f"write {quoted[1]} without them")
    if after.startswith(",") and not re.match(r"\d,\d", scene.text[scene.at - 1 : scene.at + 2]):
        return "POSIX has no comma operator: give each part a $(( )) of its own"
    return None
