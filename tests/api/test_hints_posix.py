"""Hints whose fix is pasted: those of POSIX mode into the real dash, and those of `let`."""

import re
import subprocess

import pytest
from support.bash import program

VARIABLES = {"n": "08", "zero": "00", "h": "ff", "o": "17", "x": "3", "i": "5", "size": "12,5"}


def in_dash(text):
    command = [program("dash"), "-c", f"set -e; result=$(({text})); echo $result $i"]
    environment = VARIABLES | {"PATH": "/usr/bin:/bin"}
    return subprocess.check_output(command, env=environment, text=True, timeout=60).split()


@pytest.mark.parametrize(
    ("text", "replaced", "meant"),
    [
        *[
            (f"{part} + 1", part, None)
            for part in ("10#$n", "10#${zero}", "16#$h", "8#$o", "10#09")
        ],
        *[
            (f"{part} * 2", part, None)
            for part in ("2#101", "16#ff", "2**10", "2 ** x", "x**2", "3**4")
        ],
        *[(f"2 * {part}", part, None) for part in ("i++", "i--", "++i", "-- i", "(x + 1) ** 3")],
        *[(part, part, None) for part in ("i++", "++i", "2**x", "x ** 3", '"x"', '"$x"')],
        ("1--2", "--", None),
        ("x--i", "--", "x + i"),
        ("10#${zero%x} + 1", "10#${zero%x}", None),
        ("'1' + x", "'1'", "1 + x"),
        ("08 + 1", "08", "8 + 1"),
        ("n + 1", "n", "8 + 1"),
        ("$n + 1", "$n", "8 + 1"),
        ("0b101", "0b101", "5"),
        ("0o17", "0o17", "15"),
        ("2 * 4M", "4M", "2 * 4 * 1024 ** 2"),
    ],
)
def test_the_fix_works_in_dash(sharith, text, replaced, meant):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate(text, dict(VARIABLES), dialect="posix")
    fix = re.split(r"\. | without them", caught.value.hint.partition("write ")[2])[0]
    variables = dict(VARIABLES)
    expected = [str(sharith.evaluate(meant or text, variables)), str(variables["i"])]
    mended = text.replace(replaced, fix)
    assert in_dash(mended) == expected, caught.value.hint
    if "%x" not in text:
        assert str(sharith.evaluate(mended, dict(VARIABLES), dialect="posix")) == expected[0]


@pytest.mark.parametrize(
    "text", ["x ** i", "x ** 40", "36#$h", "x = 1, x", "pow(x, 2)", "size + 1"]
)
def test_no_hint_advises_what_posix_lacks(sharith, text):
    hint = sharith.explain(text, VARIABLES, dialect="posix").error.hint
    assert not re.search(r"\d#|\*\*|//|\[\[|dialect", hint), hint


@pytest.mark.parametrize(
    ("words", "fix"),
    [
        (["tries", "+=", "1"], "'tries += 1'"),
        (["a=1", "tries", "=", "tries", "+", "1"], "'tries = tries + 1'"),
        (["tries=", "1"], "'tries= 1'"),
        (["tries=1", "+", "1", "b=2"], "'tries=1 + 1'"),
    ],
)
def test_let_with_blanks_and_no_quotes(sharith, words, fix):
    with pytest.raises(sharith.ArithSyntaxError) as caught:
        sharith.Shell().let(*words)
    assert caught.value.hint.endswith(f"quotes: write {fix}")


def test_let_keeps_any_other_hint(sharith):
    with pytest.raises(sharith.ArithSyntaxError) as caught:
        sharith.Shell().let("x=1", "y=08")
    assert "10#08" in caught.value.hint


@pytest.mark.parametrize(("name", "number"), [("True", 1), ("False", 0)])
def test_true_and_false(sharith, name, number):
    errors = [
        sharith.explain(text.format(name), {"v": name, "x": 1, "t": [1]}, **options).error
        for text, options in [
            *[(text, {"nounset": True}) for text in ("{}", "x == {}", "${}", "v", "$v", "t[{}]")],
            ("x != {}", {"strict": True}),
            ("x / {}", {}),
        ]
    ]
    with pytest.raises(sharith.UnboundVariableError) as caught:
        sharith.compile(f"x == {name}").mask({"x": [1]})
    for error in *errors, caught.value:
        assert f"write {number}" in error.hint, error
