"""Runs cases through the real bash, many to a process."""

import functools
import os
import re
import shutil
import string
import subprocess
import tempfile

from .outcomes import Outcome

_PRELUDE = r"""
exec 2>&1
unset BASH
PATH= __= __set='[]1]'
__dump() { set +u; printf '\2'; declare -p IFS HOME; IFS=' '; declare -p __ %s; }
__result() { printf '\1%%s\1' "$1"; }
__status() { if [ "$1" = 0 ]; then __result True; else __result False; fi; }
""" % " ".join(f'"${{!{letter}@}}"' for letter in string.ascii_lowercase)  # noqa: UP031

_MESSAGE_START = re.compile(r"bash: (?:line \d+: |(?=warning))")
_COMMAND_PREFIX = re.compile(r"^(?:let|\(\(|declare|eval): ")  # eval runs each of our commands
_END_OF_DOCUMENT = re.compile(r"\.\n(?=: bad substitution\Z|\Z)")
_WARNING = re.compile(
    r"(?s)\w+(\[.*\])?: bad array subscript|`.*': not a valid identifier|warning: .*"
)
_QUOTED = r"""\$'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_DECLARATION = re.compile(r"^declare -\S+ (\w+)=(.*)$", re.MULTILINE)
_ELEMENT = re.compile(rf"\[({_QUOTED}|[^]]*)\]=({_QUOTED})")


# For each program that answers are compared with: what is needed, and how its version starts.
_NEEDED = {
    "bash": ("bash 5.2", "GNU bash, version 5.2."),
    "bash5.3": ("bash 5.3, as bash5.3,", "GNU bash, version 5.3."),
    "dash": ("dash", None),
    "envsubst": ("GNU envsubst", "envsubst (GNU"),
}


class MissingProgram(Exception):
    """conftest.py makes this a skip, unless pytest is given --require-programs."""


@functools.cache
def program(name="bash"):
    """The path of bash, bash5.3, dash or envsubst."""
    needed, version_start = _NEEDED[name]
    problem = f"the live comparisons need {needed} on the PATH"
    path = shutil.which(name)
    if not path or os.name != "posix":
        raise MissingProgram(problem)
    if version_start:
        done = subprocess.run([path, "--version"], capture_output=True, env={}, input=b"")
        version = done.stdout.decode(errors="replace").partition("\n")[0]
        if not version.startswith(version_start):
            raise MissingProgram(f"{problem}, but {path} is {version or 'another program'}")
    return path


def quote(text):
    return "'" + str(text).replace("'", "'\\''") + "'"


def _without_octal(match):
    """PyPy's codec warns of an octal escape beyond ASCII."""
    digits = "033" if match[1] == "E" else match[1]
    return f"\\x{int(digits, 8):02x}" if len(digits) == 3 else match[0]


def _unquote(text):
    if text.startswith("$'"):
        escaped = re.sub(r"\\([0-7]{3}|.)", _without_octal, text[2:-1]).encode()
        return escaped.decode("unicode_escape").encode("latin-1").decode(errors="replace")
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if text.startswith('"') else text


def _value(value):
    if isinstance(value, list):
        return (
            "(" + " ".join(f"[{i}]={quote(v)}" for i, v in enumerate(value) if v is not None) + ")"
        )
    if isinstance(value, dict):
        return "(" + " ".join(f"[{quote(key)}]={quote(v)}" for key, v in value.items()) + ")"
    return quote(value)


def assignment(name, value):
    return f"{'declare -A ' * isinstance(value, dict)}{name}={_value(value)}"


def _step(name, text, context):
    """Sets a variable to the text, as in a "document", in "quotes", as an "operand" or "bare"."""
    if context == "bare":
        return f"{name}=${{__unset-{text}}} || exit\n"
    if context == "quotes":
        return f'{name}="{text}" || exit\n'
    if context == "operand":
        return f'{name}="${{__unset-{text}}}" || exit\n'
    read = f"{{ IFS= read -rd '' {name}; {name}=${{{name}%?}}; }}"
    return f"{read} <<__END || exit\n{text}\n__END\n"


def _declaration_apart(name, value, keywords):
    before = {key: keywords[key] for key in ("integer",) if key in keywords}
    commands = [("declare", [name], before), ("assign", [name, value], {})]
    if isinstance(value, list):
        commands.insert(1, ("assign", [name, []], {}))
    if keywords.get("readonly"):
        commands.append(("declare", [name], {"readonly": True}))
    texts = [_command(*command, False).removesuffix(" && __result None") for command in commands]
    return " && ".join([*texts, "__result None"])


def _command(method, arguments, keywords, expanded):
    """Two keywords are for oddities.py: `steps` come first, and `apart` splits a declaration."""
    if "steps" in keywords:
        steps = "".join(_step(*step) for step in keywords["steps"])
        return steps + _command(method, arguments, {}, expanded)
    if keywords.get("apart") and len(arguments) == 2 and not keywords.get("nameref"):
        return _declaration_apart(*arguments, keywords)
    if method == "evaluate":
        if expanded:
            return f"__text={quote(arguments[0])}; __r=$(($__text)); __result $__r"
        return f'__r=$(({arguments[0]})); __result "$__r"'
    if method == "test":
        return f"(({arguments[0]})); __status $?"
    if method == "let":
        return f"let {' '.join(map(quote, arguments))}; __status $?"
    if method == "expand":
        read = """{ IFS= read -rd '' __r; __result "${__r%?}"; }"""
        return f"{read} <<__END\n{arguments[0]}\n__END"
    name, *value = arguments
    sign = "+=" if keywords.get("append") else "="
    if value and isinstance(value[0], list):
        value = [sign + "(" + " ".join(map(quote, value[0])) + ")"]
    elif value:
        value = [sign + _value(value[0])]
    letters = {"integer": "i", "readonly": "r", "nameref": "n"}
    flags = ["-+"[not keywords[key]] + letter for key, letter in letters.items() if key in keywords]
    words = [*(["declare", *flags] if method == "declare" else []), name + "".join(value)]
    return " ".join(words) + " && __result None"


def _start(case):
    lines = ["set -- " + " ".join(map(quote, case.args))]
    lines += [assignment(name, value) for name, value in case.variables.items()]
    if case.options.get("nounset"):
        lines.append("set -u")
    if case.options.get("extglob"):
        lines.append("shopt -s extglob")
    return lines


def setup_of(case):
    """A script of all but the last command."""
    earlier = [_command(*command, False) for command in case.commands[:-1]]
    return "\n".join(["__result() { :; }", *_start(case), *earlier])


def _script(case):
    lines = ["trap __dump EXIT", *_start(case)]
    for command in case.commands:
        lines.append(f"eval {quote(_command(*command, case.options.get('expanded')))} || exit")
    return "(\n" + "\n".join(lines) + "\n); printf '\\0'\n"


def messages_in(printed):
    return [message[:-1] for message in _MESSAGE_START.split(printed)[1:]]


def _variables(dump, given):
    variables = {}
    for name, value in _DECLARATION.findall(dump):
        if value.startswith("("):
            for key, item in _ELEMENT.findall(value):
                variables[f"{name}[{_unquote(key)}]"] = _unquote(item)
        elif name not in ("IFS", "HOME", "__") or name in given:
            variables[name] = _unquote(value)
    return variables


def _outcome(case, output):
    printed, _, dump = output.partition("\2")
    pieces = printed.split("\1")
    results = pieces[1::2]
    messages = messages_in("".join(pieces[::2]))
    if any(method != "evaluate" for method, _, _ in case.commands):
        messages = [_COMMAND_PREFIX.sub("", message) for message in messages]
    if case.commands[-1][0] == "expand":  # a here-document's body ends in a newline
        messages = [_END_OF_DOCUMENT.sub(".", message) for message in messages]
    error = None
    if len(results) < len(case.commands):
        error = messages.pop() if messages else "(failed silently)"
    elif messages and not _WARNING.fullmatch(messages[-1]):
        error = messages.pop()  # let and (( )) went on, with status 1
        results.pop()
    return Outcome(results, error, list(dict.fromkeys(messages)), _variables(dump, case.variables))


def output_of(script, dialect="bash"):
    """The two dialects of bash have the names of their programs."""
    # Bash may read a ">" in a generated text as a redirection, and leave a file.
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            ["bash", "--norc"],
            executable=program(dialect),
            input=script.encode(),
            stdout=subprocess.PIPE,
            env={"LC_ALL": "C.UTF-8"},
            cwd=folder,
            check=True,
            timeout=600,
        )
    return done.stdout.decode(errors="replace")


def run_bash(cases):
    """The cases share a dialect. A case's `let` or `test` must be its last command."""
    script = _PRELUDE + "".join(map(_script, cases))
    outputs = output_of(script, cases[0].options.get("dialect", "bash")).split("\0")[:-1]
    return [_outcome(case, output) for case, output in zip(cases, outputs, strict=True)]
