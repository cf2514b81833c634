"""Each limit from both sides, on a small stack and in little memory. Run by test_limits.py."""

import contextlib
import re
import sys
import threading
from pathlib import Path

import sharith

LENGTH, DEPTH = 1_000_000, 1024


def chain(count, link="{}"):
    return {f"v{i}": link.format(f"v{i + 1}") for i in range(count)} | {f"v{count}": "1"}


def doubling(count):
    return {f"v{i}": f"v{i + 1}+v{i + 1}" for i in range(count)} | {f"v{count}": 1}


def nested(opener, middle, closer=""):
    return lambda n: (opener * n + middle + closer * n, {"a": [0]})


# A name: what builds the text and variables, the largest size allowed, and the value there.
BOUNDARIES = {
    "text": (lambda n: ("1+" * 499_999 + "1".ljust(n - 999_998), {}), LENGTH, 500_000),
    "value": (lambda n: ("v", {"v": "7".rjust(n)}), LENGTH, 7),
    "expansion": (lambda n: ("$v$w", {"v": " " * 500_000, "w": "7".rjust(n)}), 500_000, 7),
    "replacement": (lambda n: ("${v//x/$w}", {"v": "x" * n, "w": "0" * 1000}), 1000, 0),
    "parentheses": (nested("(", "7", ")"), DEPTH, 7),
    "prefixes": (nested("~", "7"), DEPTH, 7),
    "powers": (nested("1**", "7"), DEPTH, 1),
    "assignments": (nested("x=", "7"), DEPTH, 7),
    "conditionals": (nested("0?0:", "7"), DEPTH, 7),
    "parameters": (nested("${x:-", "7", "}"), DEPTH, 7),
    "arithmetic": (nested("$((", "7", "))"), DEPTH, 7),
    "subscripts": (nested("a[", "0", "]"), DEPTH - 1, 0),
    "variables": (lambda n: ("v0", chain(n)), DEPTH - 2, 1),
}
ALLOWED = {
    "50,000 values": ("+".join(["v"] * 50_000), {"v": "x + 1"}, 50_000),
    "flat names": ("+".join(["x"] * 500_000), {"x": 1}, 500_000),
    "flat expansions": ("+".join(["$x"] * 333_333), {"x": 1}, 333_333),
    "stars": ("${v##" + "*a" * 50 + "*b}", {"v": "a" * 5000 + "b7"}, 7),
    "far index": ("a[2**62] = 7, a[-1]", {}, 7),
}
REFUSED = {
    "doubling": ("v0", doubling(60)),
    "100,000 parentheses": ("(" * 100_000, {}),
    "100,000 expansions": ("${x:-" * 100_000 + "}" * 100_000, {}),
    "self": ("v", {"v": "v"}),
    "square": ("${v//?/$v}", {"v": "1" * 100_000}),
    "repeats": ("$v" * 100_000, {"v": "1" * LENGTH}),
    "long values": ("+".join(["v"] * 100_000), {"v": " " * 999_999 + "1"}),
    "many patterns": (
        "".join(f"${{v/*[!a][!b][!c][!d][!e]*[!{n}]}}" for n in range(25_000)),
        {"v": "".join(map(chr, range(64, 128)))},
    ),
    "long arrays": ("+".join(["${#a[@]}"] * 100_000), {"a": [1] * 100_000}),
    "hollow arrays": ("+".join(["${#a[@]}"] * 100_000), {"a": [None] * 100_000}),
    "trailing gap": ("+".join(["a[-1]"] * 100_000), {"a": [1] + [None] * 100_000}),
}

# The function, and what its text repeats up to that length.
HUNGRY = {
    "unclosed arithmetic": ("expand", '$(("', 3 * LENGTH),
    "unclosed arithmetic in envsubst": ("envsubst", '$(("', 3 * LENGTH),
    "unclosed defaults": ("expand", "${u:-", 10 * LENGTH),
    "forms": ("envsubst", "${u:-$x}", 2 * LENGTH),
    "operators": ("evaluate", "!x+", LENGTH),
    "elements": ("evaluate", "a[x]+", LENGTH),
    "expansions": ("evaluate", "$x+", LENGTH),
    "expansions and operators": ("evaluate", "$u", 450_000),
    "quotes": ("evaluate", '""', LENGTH),
    "edits": ("evaluate", "${x/2/$x}", LENGTH),
    "steps": ("evaluate", "x++,", LENGTH),
}


def _kilobytes(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def megabytes_added(name):
    function, piece, length = HUNGRY[name]
    text = piece * (length // len(piece) - 1) + "1"
    if name == "expansions and operators":
        text += "+$long" + "+!x" * 180_000
    before = _kilobytes("VmRSS")
    with contextlib.suppress(sharith.ArithError):
        getattr(sharith, function)(text, {"x": 1, "a": [0, 1], "long": "!x+" * 150_000 + "1"})
    return (_kilobytes("VmHWM") - before) // 1000


def refusal(text, variables):
    try:
        return sharith.evaluate(text, variables)
    except sharith.LimitError:
        return "refused"


def check(name):
    if name in BOUNDARIES:
        build, size, value = BOUNDARIES[name]
        return [refusal(*build(size)), refusal(*build(size + 1))], [value, "refused"]
    if name in ALLOWED:
        return refusal(*ALLOWED[name][:2]), ALLOWED[name][2]
    return refusal(*REFUSED[name]), "refused"


def main(name, capped):
    if capped:
        import resource  # which Windows lacks

        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    threading.stack_size(512 * 1024)
    sys.setrecursionlimit(100)
    outcomes = []
    thread = threading.Thread(target=lambda: outcomes.append(check(name)))
    thread.start()
    thread.join()
    ((actual, expected),) = outcomes
    assert actual == expected, actual
