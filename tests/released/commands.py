"""Generated command lines."""

import json
import re

from support import generator
from support.command import run

FLAGS = [
    *[[]] * 3,
    ["--keep-going"],
    ["--test"],
    ["--json"],
    ["--json", "--explain"],
    ["--posix"],
    ["--nounset"],
    ["--overflow", "raise"],
    ["--overflow=wrap"],
    *[["--format", form] for form in ("hex", "octal", "binary", "decimal", "36")],
    ["--format", "hex", "--width", "12"],
    ["--dialect", "bash5.3"],
    ["--extglob"],
    ["--strict"],
]
ODD_LINES = [["1", "+", "2"], ["x=1", "*"], ["-5", "--", "--x"], ["--nosuch"], ["-v", "1x=2", "1"]]
FOR_PEOPLE = ("hint", "notes", "steps", "skipped")


def _without_advice(fields):
    return {name: value for name, value in fields.items() if name not in FOR_PEOPLE}


def _outcome(arguments, stdin, environment):
    status, output, messages = run(*arguments, stdin=stdin.encode(), **environment)
    if "--json" in arguments:
        lines = [json.loads(line, object_hook=_without_advice) for line in output.splitlines()]
        output = dict(enumerate(lines)) | {"count": len(lines)}
    # What is said of bad usage is for people too.
    errors = re.findall(r"(?m)^sharith: .*", messages) if status < 2 else bool(messages)
    return {"status": status, "output": output, "errors": errors}


def _lines():
    for arguments in ODD_LINES:
        yield arguments, "", {}
    for source in generator.Arithmetic(seed=23), generator.Common(seed=23):
        for _ in range(400):
            texts = [source.text(2, damage=0.1) for _ in range(source.random.randint(1, 3))]
            environment = {name: str(source.value()) for name in "xyv"}
            flags = [*source.pick(FLAGS), "-v", f"z={source.integer()}", "-v", "a[2]=5"]
            template = f"é $x ${{y:-1}} \\$v `\r\n$(({texts[0]}))\n".replace("`", "'")
            ways = [
                ([*flags, "--", *texts], ""),
                (flags, "# a comment\n" + "\n".join(texts)),
                ([*flags, "-f", "-"], "\r\n".join(texts)),
                (["--expand"], template),
                (["--envsubst"], template),
                (["--envsubst", "$x $z"], template),
            ]
            yield *source.pick(ways), environment


def command_lines():
    known = set(re.findall(r"--[a-z-]+", run("--help")[1].decode())) | {"--nosuch"}
    for arguments, stdin, environment in _lines():
        options = arguments[: arguments.index("--")] if "--" in arguments else arguments
        if {each.partition("=")[0] for each in options if each.startswith("--")} <= known:
            yield (arguments, stdin, environment), _outcome(arguments, stdin, environment)
