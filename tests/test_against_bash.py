"""Generated and model-written cases, each held against the real bash."""

import functools

import pytest
from support import generator
from support.bash import run_bash
from support.differential import describe, differences
from support.outcomes import Case

COUNTS = {"Arithmetic": 4000, "Expansions": 2000, "Templates": 1000, "Commands": 1000}


@functools.cache
def generated(kind):
    cases = getattr(generator, kind)(seed=1).cases(COUNTS[kind])
    return cases, run_bash(cases)


@pytest.mark.full
@pytest.mark.parametrize("kind", COUNTS)
def test_generated_cases(sharith, kind):
    cases, expectations = generated(kind)
    found = list(differences(sharith, cases, expectations))
    assert [describe(*each) for *each, why in found if why is None] == []
    # Neither excuses nor errors may crowd out the cases that give a value.
    assert len(found) < len(cases) // 50
    assert 0.1 < sum(bool(each.error) for each in expectations) / len(cases) < 0.7


def one(method, text, **variables):
    return Case([(method, [text], {})], variables, args=["4", "5"])


def after(declaration, method, *arguments, append=False, **variables):
    name, *value, letter = declaration
    commands = [("declare", [name, *value], {letter: True})]
    keywords = {"append": True} if append else {}
    return Case([*commands, (method, list(arguments), keywords)], variables)


CORNERS = [
    one("evaluate", "1/\n0"),
    one("evaluate", "++z w=1", w="y=5"),
    Case([("evaluate", ["((: 1))"], {})], options={"expanded": True}),
    one("evaluate", "${#%}"),
    one("evaluate", "${#^}"),
    one("evaluate", "${a[i++]:}", a=[1, 2], i=0),
    one("evaluate", "${!p:=3}", p="a[1]"),
    one("evaluate", "${!p:=3}", p="9"),
    one("evaluate", "${!p:=3}"),
    one("evaluate", "${e#$((x=1))}0", e=""),
    one("evaluate", "${m[@]::0}", m={"k": "7"}),
    one("expand", "$* ${a[*]:1} ${a[*]#a} ${!a[*]} ${a[*]}.", a=["a", "ab", "c"], IFS="+"),
    after(("r", "target", "nameref"), "expand", "${!r#t} ${!r:1} ${!r:-x}.", target="5"),
    after(("r", "a", "nameref"), "expand", "${!r%%} ${!r:0} ${!r:-x} ${!r}.", a=[1, 2]),
    one("expand", "${a[*]#} ${a[*]##}.", a=[1, 2], IFS="+"),
    after(("x", "integer"), "assign", "x[2]", "1+", append=True, x=3),
    after(("x", "readonly"), "evaluate", "y=1, x++, z=1", x=3),
]


SIMPLE_EXPANSIONS = [
    one("evaluate", f"{before}${{v{form}}}", v=value, x=5)
    for before in ("1 + ", "x-", "10#")
    for form in (
        "",
        "-3",
        ":-3",
        ":--3",
        ":1",
        ":0:2",
        ":9",
        "#1",
        "##*1",
        "#*.",
        "%1",
        "%.*",
        "%%1*",
    )
    for value in ("1121", "12.05.1", "-11", "011", "", "1", 121, "-0")
]


@pytest.mark.parametrize("cases", [CORNERS, SIMPLE_EXPANSIONS], ids=["corners", "expansions"])
def test_written_cases(sharith, cases):
    found = differences(sharith, cases, run_bash(cases))
    assert [describe(*each) for *each, _ in found] == []
