"""With `literal_keys`, `m[KEY]` does what bash's `(( m[$k] ))` does when `k` holds `KEY`."""

import functools
import pickle
import random
import re
import shlex
from collections import UserDict
from dataclasses import replace

import pytest
from support import generator
from support.bash import run_bash
from support.outcomes import Case, run_sharith

OPTIONS = {"expanded": True, "literal_keys": True}
PIECES = [*"ab5 $$\\\\''\"\"`~@*#{}()é+\n", "$x", "${x}", "$(echo 1)", "$((x++))", "m", "[", "[1]"]
FORMS = ["m[K]++", "m[K] += a[1], m[L]", "m[K] = m[L] * 2", "r[K]-- + m[K]", "0 && m[K], m[L] / 0"]


def key(source):
    text = "".join(source.choices(PIECES, k=source.randint(0, 4)))
    return text + "]" * (text.count("[") - text.count("]"))


@functools.cache
def generated():
    source, asked, given = random.Random(1), [], []
    nameref = "declare", ["r", "m"], {"nameref": True}
    for _ in range(1000):
        form, keys = source.choice(FORMS), {"K": key(source), "L": key(source)}
        table = {each: 7 for each in keys.values() if each and source.random() < 0.6}
        variables = {"m": table | {"a": 1}, "a": [2, 3], "x": 4, "k": keys["K"], "l": keys["L"]}
        unexpanded = form.replace("K", "$k").replace("L", "$l")
        asked.append(Case([nameref, ("test", [unexpanded], {})], variables))
        expanded = form.translate(str.maketrans(keys))
        method = source.choice(["let", "test"])
        options = OPTIONS if method == "test" else {"literal_keys": True}
        given.append(Case([nameref, (method, [expanded], {})], variables, options=options))
    return given, run_bash(asked)


def comparable(outcome):
    """The table of differences lists the backslashes that a message may lack."""
    return replace(outcome, error=outcome.error and re.sub(r"\\+(?=[][~#])", "", outcome.error))


@pytest.mark.parametrize("quick", [True, False], ids=["dict", "mapping"])
def test_generated_keys(sharith, quick):
    for case, expected in zip(*generated(), strict=True):
        assert comparable(run_sharith(sharith, case, quick)) == comparable(expected), case


@pytest.mark.parametrize("around", ["a[%s]", "a[a[a[%s] - 4] - 4]", "a[%s + $zero]", "(a[ %s ])"])
def test_a_key_inside_an_index(sharith, around):
    source = random.Random(2)
    for text in filter(None, (key(source) for _ in range(200))):
        variables = {"m": {text: 1}, "a": [4, 5], "x": 4, "zero": 0}
        assert sharith.evaluate(around % f"m[{text}]", variables, **OPTIONS) == 5, text
        assert variables["x"] == 4


def test_assign_takes_a_key_in_quotes(sharith):
    source = random.Random(3)
    for text in filter(None, (key(source) + source.choice(["", "]", "["]) for _ in range(200))):
        shell = sharith.Shell({"m": {}})
        shell.assign(f"m[{shlex.quote(text)}]", 1)
        assert shell.variables == {"m": {text: 1}}


@pytest.mark.parametrize("mode", [{"expanded": False}, {"strict": True}, {"expanded": True}])
def test_what_it_does_not_affect(sharith, mode):
    """Text that is still to be expanded, rules, and all of a text but its own keys."""
    for case in generator.Expansions(seed=3).cases(400):
        if mode.get("expanded") and re.search(r"(?<![{#!])\bm\[", case.commands[0][1][0]):
            continue
        plain = Case(case.commands, case.variables, case.args, mode)
        literal = Case(case.commands, case.variables, case.args, mode | {"literal_keys": True})
        assert run_sharith(sharith, literal) == run_sharith(sharith, plain), case


@pytest.mark.parametrize("mapping", [dict, UserDict])
def test_every_way_in(sharith, mapping):
    text = "m[it's US$5] + v + a[$i] + m[k]"
    variables = mapping(m={"it's US$5": 1, "k": 20}, v="m[$j]", j="k", a=[0, 300], i=1)
    rule = pickle.loads(pickle.dumps(sharith.compile(text, **OPTIONS)))
    shell = pickle.loads(pickle.dumps(sharith.Shell(variables, **OPTIONS)))
    assert sharith.evaluate(text, variables, **OPTIONS) == 341
    assert (rule.evaluate(variables), shell.evaluate(text)) == (341, 341)
    assert sharith.explain(text, variables, **OPTIONS).value == 341
    assert {"m", "v", "a"} <= rule.reads
    with pytest.raises(sharith.ArithSyntaxError, match="operand expected"):
        sharith.compile("m[it's] +", **OPTIONS)
    with pytest.raises(sharith.ArithSyntaxError, match="bad array subscript"):
        sharith.evaluate("m[it's [ ] + 1", variables, **OPTIONS)
    with pytest.raises(TypeError, match="literal_keys"):
        sharith.expand("$x", literal_keys=True)
