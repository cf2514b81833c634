"""Generated and model-written cases, each held against the real bash."""

import dataclasses
import functools
import platform

import pytest
from support import generator
from support.bash import output_of, run_bash
from support.differential import describe, differences, in_dialect
from support.oddities import deliberate_difference
from support.outcomes import Case, run_sharith

COUNTS = {
    "Arithmetic": 4000,
    "Expansions": 2000,
    "Templates": 1000,
    "Commands": 1000,
    "Common": 1000,
    "Transforms": 1000,
    "Patterns": 1000,
}


@functools.cache
def generated(kind, dialect, count):
    cases = in_dialect(getattr(generator, kind)(seed=1).cases(count), dialect)
    return cases, run_bash(cases)


@pytest.mark.full
@pytest.mark.sweep
@pytest.mark.parametrize("dialect", ["bash", "bash5.3"])
@pytest.mark.parametrize("kind", COUNTS)
def test_generated_cases(by_route, kind, dialect, sample_size):
    cases, expectations = generated(kind, dialect, sample_size(COUNTS[kind]))
    found = list(differences(by_route, cases, expectations))
    assert [describe(*each) for *each, why in found if why is None] == []
    # Neither excuses nor errors may crowd out the cases that give a value.
    assert len(found) < len(cases) // 50
    failing = sum(bool(each.error) for each in expectations) / len(cases)
    assert failing == 0 if kind == "Patterns" else 0.1 < failing < 0.7


def one(method, text, **variables):
    return Case([(method, [text], {})], variables, args=["4", "5"])


def with_extglob(text, **variables):
    return Case([("expand", [text], {})], variables, options={"extglob": True})


def after(declaration, method, *arguments, append=False, **variables):
    name, *value, letter = declaration
    commands = [("declare", [name, *value], {letter: True})]
    keywords = {"append": True} if append else {}
    return Case([*commands, (method, list(arguments), keywords)], variables)


def cases_and_classes(letters, characters):
    yield one("expand", "${x,,} ${x^^} ${x~~} ${x^^+(ᾳ)}.", x=letters)
    for name in "alnum", "alpha", "blank", "cntrl", "graph", "print", "punct", "space", "word":
        yield one("expand", f"${{x//[[:{name}:]]/_}}.", x=characters)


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
    one("expand", "${!a[i++]@} ${!a[*]@} ${!a[0]*} ${!u[0]@}.", a=["i", 2], i=0),
    *[one("expand", f"${{!{name}@}}.") for name in "13*#"],
    one("evaluate", "${e#$((x=1))}0", e=""),
    one("evaluate", "${m[@]::0}", m={"k": "7"}),
    one("expand", "$* ${a[*]:1} ${a[*]#a} ${!a[*]} ${a[*]}.", a=["a", "ab", "c"], IFS="+"),
    after(("r", "target", "nameref"), "expand", "${!r#t} ${!r:1} ${!r:-x}.", target="5"),
    after(("r", "a", "nameref"), "expand", "${!r%%} ${!r:0} ${!r:-x} ${!r}.", a=[1, 2]),
    one("evaluate", "${!a[*]}", a=[1, 2], IFS=""),
    one("expand", "${!a[*]} ${!*/4/5}.", a=[1, 2], IFS=""),
    one("expand", "${!a[*]:1}.", a=[1, 2], IFS="+"),
    Case([("expand", ["${!*:=1}."], {})], args=["20"]),
    one("evaluate", '${u:-"$x"2}', x=1, x2=7),
    one("expand", '${u:-"$x"2}.', x=1, x2=7),
    one("evaluate", '${u:-"${x y}"}'),
    one("expand", "${x/#~/$HOME} ${x/~/y} ${x/docs/~} ${x/d/~:a} ${u:-~}.", x="~/docs", HOME="/h"),
    one("expand", "${u:-$'\\t'} ${x/a/$'\\t'} ${u:-${x#$'a'}} $((${x/$'a'/1})).", x="a", a=2),
    *[one("expand", f"a {text}.") for text in ("${x:-a", "${x#", "${x", "${!p:-", "$((1", "`a")],
    one("evaluate", "${x:-a"),
    *cases_and_classes("İǆıᾳ", "a1_ \t\xa0²٣é\u2028\u200b€"),
    one("expand", "${a[*]#} ${a[*]##}.", a=[1, 2], IFS="+"),
    *[
        one(method, text, a=["x", "y"], x_y=4, IFS=separators)
        for method in ("evaluate", "expand")
        for text in ("${!a[@]#1}", "${!a[@]-1}", "${!a[@]:0}", "${!a[@]}", "${!@#1}")
        for separators in ("_", "+", "")
    ],
    *[one("evaluate", f'b[x["1"]-9] {rest}', x=3, b=[]) for rest in ("= 1", "+= 1", "/ 0")],
    *[
        Case(
            [
                ("declare", ["r", "a"], {"nameref": True}),
                ("declare", ["a"], {"readonly": True}),
                (method, arguments, {}),
            ],
            {"a": [""]},
        )
        for method, *arguments in [("evaluate", "${r:=1}"), ("evaluate", "r=1"), ("assign", "r", 1)]
    ],
    after(("x", "integer"), "assign", "x[2]", "1+", append=True, x=3),
    after(("n", "integer"), "expand", "${!p@a} ${n@a} ${!q@a}.", p="n", q="n[0]"),
    one("expand", "${@@a}."),
    *[
        one(method, text, p=number)
        for method in ("evaluate", "expand")
        for number in (str(2**63 - 1), "2" + "0" * 19, "02" + "0" * 19)
        for text in ("${!p-7}", f"${{{number}-7}}", f"${{#{number}}}")
    ],
    *[
        dataclasses.replace(
            after(("r", target, "nameref"), "expand", text, a=[4, 5], i=1), options=options
        )
        for target, text in [
            ("a[i++]", "${r@a} ${r@a}."),
            ("a[@]", "${r@a}."),
            ("a[7]", "${#r}."),
        ]
        for options in ({}, {"nounset": True})
    ],
    *[
        after(("n", "integer"), "expand", text, n=3, i=1)
        for text in ("${n[i++]:=i+7}.", "${n[i++]:=1+}.", "${n[-3]:=i++}.")
    ],
    after(("x", "readonly"), "evaluate", "y=1, x++, z=1", x=3),
    Case(
        [("evaluate", ["n[n = 7, 0] + n[v]"], {})], {"n": 3, "v": "n++, 0"}, [], {"nounset": True}
    ),
]

# Where bash 5.3 differs from 5.2.
CHANGED = [
    one("expand", "$* ${*:1} ${a[*]#1} ${a[*]@Q} ${!a[*]}.", a=[1, 2], IFS="+"),
    one("expand", "${!a[*]}.", a=[1, 2], IFS=""),
    *[
        one("expand", "${a[*]@u} ${x:+${*@U}} ${u:-${a[*]@u}}.", a=["p", "q"], x=1, IFS=separators)
        for separators in ("", "+")
    ],
    one("evaluate", "${#x[-2]}", x=2),
    one("evaluate", "${#m[$e]}", m={"k": 1}),
    *[
        Case([("evaluate", [text], {})], {"x": 2}, [], {"nounset": True})
        for text in ("${#x[5]}", "${#x[@]}", "${#n[${!x}]}")
    ],
    one("evaluate", "b['1'] ? 1 : ~0", b=[4, 5]),
    one("evaluate", "m['k'] + ~0 +", m={"k": 1}),
    *[
        Case(
            [
                ("declare", ["r", "b"], {"nameref": True}),
                ("declare", ["b", "3"], {"readonly": True}),
                ("declare", [name], {"integer": integer}),
            ]
        )
        for name in "br"
        for integer in (True, False)
    ],
]


# Stars before groups, among them the star that bash puts before the pattern of a replacement.
STARS = [
    with_extglob(f"${{s##{p}}} ${{s%{p}}} ${{s//{p}/<&>}} ${{s/%{p}/<&>}}.", s=value)
    for p in (
        "?+()",
        "?@(|b)",
        "*!(x)b",
        "?(a)?@(|b)",
        "?(a)?(b)@(|x)",
        "*(a)*(b)@(|x)",
        "**(a)?(b)@(|x)",
        "*?(a)*?(b)@(|x)",
        "**(a)*?(b)@(|x)",
        "*?(a)?!(b)x",
    )
    for value in ("", "b", "xb", "aba", "abxx")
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


@pytest.mark.parametrize("dialect", ["bash", pytest.param("bash5.3", marks=pytest.mark.full)])
@pytest.mark.parametrize(
    "cases",
    [CORNERS, CHANGED, STARS, SIMPLE_EXPANSIONS],
    ids=["corners", "changed", "stars", "expansions"],
)
def test_written_cases(sharith, cases, dialect):
    cases = in_dialect(cases, dialect)
    found = differences(sharith, cases, run_bash(cases))
    assert [describe(*each) for *each, _ in found] == []


def test_where_c_libraries_differ_the_answer_is_that_of_glibc(sharith):
    """To musl, ß has a capital, U+2009 is no blank, and U+0085 is a space."""
    filled = sharith.expand("${x^^} ${x//[[:blank:]]/_} ${x//[[:space:]]/_}", {"x": "ß\u2009\x85"})
    assert filled == "ß\u2009\x85 ß_\x85 ß_\x85"
    if platform.libc_ver()[0] == "glibc":
        cases = list(cases_and_classes("ß", "\u2009\x85"))
        assert list(differences(sharith, cases, run_bash(cases))) == []


@pytest.mark.parametrize(
    ("text", "in_bash", "ours"),
    [
        ("$((n[n++]+=4))", "4", "5"),
        ("${ones@E}", "\1", "\1\1"),
    ],
)
def test_the_examples_in_the_table_of_differences(sharith, text, in_bash, ours):
    script = f"ones=$'\\1\\1'; printf %s \"{text}\""
    assert output_of(script) == in_bash
    assert sharith.expand(text, {"ones": "\1\1"}) == ours


def test_a_position_that_is_too_large_is_its_first_digit(by_route):
    shell = by_route.Shell({}, args=["4", "5"])
    assert [shell.evaluate("${20000000000000000000:-7}") for _ in range(3)] == [5] * 3


def test_a_control_escape_takes_one_byte(sharith):
    decoded = sharith.expand("${x@E}", {"x": "\\cé\\c€"})
    quoted = output_of("x='\\cé\\c€'; y=${x@E}; printf %s ${y@Q}")
    assert sharith.expand("${y@Q}", {"y": decoded}) == quoted


DELIBERATE = {
    "negative_exponent": one("evaluate", "2**3 + (0 && 2**-1)"),
    "backslashes": one("evaluate", "a[~i]", a=[4, 5], i=-2),
    "message": Case([("evaluate", ["a[]"], {})], options={"nounset": True}),
    "dollar_quotes": one("evaluate", "${a[]/$'\\t'/$\"x\"}"),
    "bracket_in_braces": one("expand", "$[${x#[]1]}].", x=12),
    "word_splitting": one("evaluate", "a[i+1] + ${b[@]}", a=[4, 5], b=[1], i=0, IFS="+"),
    "split_message": one("evaluate", "${u?$x}", x=" a"),
    "status_in_message": one("evaluate", "${u?$?}"),
    "subscript_twice": one("evaluate", "${!p:0}", p="a[i++]", a=[4, 5], i=0),
    "nameref_to_element": after(("r", "a[1]", "nameref"), "evaluate", "${#r}", a=[4, 55]),
    "declaration": after(("a", "(7)", "readonly"), "evaluate", "a[1]", a=[4, 5]),
    "declared_name": after(("n", "integer"), "evaluate", "${!n}"),
    "command_in_value": one("let", "x = 1, a[$(echo 3)]"),
    "star_and_lone_parenthesis": with_extglob("${s##*?(a}.", s="ab"),
    "star_not_retried": with_extglob("${s##*a*!(a)}.", s="aa"),
}
OTHER_FORMS = [
    ("star_and_lone_parenthesis", with_extglob("${s##*?!(a}.", s="b")),
    ("star_and_lone_parenthesis", with_extglob("${s##a*!(b))}.", s="a")),
    ("backslashes", one("evaluate", "a[m[${k}x]]", a=[4, 5], m={"$xx": 1}, k="$x")),
    ("word_splitting", one("evaluate", "${!p:0:2}-${a[*]#x}", p="a[@]", a=[4, 5], IFS="+")),
    ("word_splitting", one("evaluate", "${a[@]/x}-${!a[*]}", a=[4, 5], IFS="*")),
    ("subscript_twice", one("expand", "${!v@a}.", v="a[i++]", a=[4], i=1)),
    ("nameref_to_element", after(("r", "a[i++]", "nameref"), "expand", "${!r@a}.", a=[4], i=0)),
    (
        "value_names_itself",
        Case(
            [
                ("declare", ["r", "n"], {"nameref": True}),
                ("declare", ["n"], {"integer": True}),
                ("assign", ["r", "++n"], {}),
                ("evaluate", ["n"], {}),
            ],
            options={"nounset": True},
        ),
    ),
]


@pytest.mark.parametrize(("oddity", "case"), [*DELIBERATE.items(), *OTHER_FORMS])
def test_an_oddity_of_bash_excuses_only_the_right_answer(sharith, oddity, case):
    (expected,), actual = run_bash([case]), run_sharith(sharith, case)
    assert deliberate_difference(case, expected, actual) == oddity
    for wrong in {"results": ["99"]}, {"error": "x: other"}, {"variables": {"x": "99"}}:
        assert deliberate_difference(case, expected, dataclasses.replace(actual, **wrong)) is None
