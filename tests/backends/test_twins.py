"""The two evaluators, and the Python one over the C core, give a caller nothing to tell apart."""

from collections import ChainMap, OrderedDict

import pytest
from support import backends, twins
from support.outcomes import Case
from support.recording import BUILTINS, THROUGH_MAPPING, observe

KINDS = ["Arithmetic", "Common", "Expansions", "Commands", "Calls", "Lookups", "Rules"]


@pytest.mark.parametrize("count", [60, pytest.param(1500, marks=pytest.mark.full)])
@pytest.mark.parametrize("kind", KINDS)
def test_outcomes_store_calls_and_work_agree(kind, count):
    names = (*backends.ROUTES, backends.PAIRING)
    assert list(twins.disagreements(kind, count, seed=count, names=names)) == []


VARIABLES = {
    **{"x": 5, "neg": -3, "e": "", "f": "x + 1", "pad": "007", "long": "0" * 30, "u": "é\udcff"},
    **{"big": 2**63 - 1, "least": -(2**63), "k": "a]+(x=1)+a[1", "w": "k", "all": "@", "op": "+"},
    "huge": "1" * 70_000,
    **{"a": [1, "x", None, 4], "hollow": [1, None], "m": {"k": 2, "é\udcffé\udcff": 3, "7": None}},
}
CORNERS = """
    x-$neg | x- $neg | 2**$neg | 1/$neg**64 | x/=3+$neg | 10#$neg | 10#$long | 10#$big | -$x
    $least | -$least | $x$x | m[$u$u] | ${m[$u$u]} | ${u#é} | ${#u} | m[$k] $op 1 | a[$all]
    a[$e]=1 | $0 | $$
    m[$all]=1 | a[a[$x-5]] | a[a[$f]] | a[a[0]]+$op+1 | a[~$neg] | a[$f]/0 | a[$neg-9]=1 | m[7]
    m[07] | m[é] | hollow[-1] | ${#hollow[@]} | ${#a[-9]} | ${#m[$e]} | x[-1]=2 | n[-1]=2 | m=3
    a=3 | a[9]=1 | x[1]=1 | ${x:(1)} | ${x:9} | ${pad: -1} | ${pad:1:-5} | ${pad::2} | ${pad:1/0}
    ${n:-${n:-${n:-${n:-${n:-1}}}}} | ${n:-$x$x} | ${x:+$e} | ${n:=2} | ${n?} | "a["0"]" | m["k"]
    ${m["k"]} | ${m["]"]} | "x"+a[~0] | ${a[0]:1:"1"} | $((1+(2))) | $(( "(" )) | ${x:1?0:1}
    ${#} | ${##} | ${?} | ${#?} | ${!} | ${-} | ${0} | ${$} | $[x+$[1]] | $[a[0]] | $[1 | ${n:-"1"}
    "${n:-"$x"}" | a[${n:-"0"}] | m['k']+$x | m['k']+"1" | m['k']+~1 | m['a]']+$x | a['0'1]+$x
    "m['k']"+$x | ${m['k']} | ${a[m['k']]} | ${a[m['k']-$x]} | $x+'1' | m['k+$x | m[٣]
    ${10} | ${#1} | ${#-} | ${x%\\}} | ${x/5/&&} | ${x | ${x:-( } | $ | a[$x | a]$x | "$x | {$x}
    ${n:-1)} | ${n:-(1]} | ${1234567890} | "1"+${x#"5"} | ${x#`echo 1`} | ${x#5 | ${#x:1}
    $((1 | m['k	']+$x | ${a[0]/1/2} | ${m[$x]} | ${#n[0]} | ${#x[1]} | a[*] | a[$e] | a[$x]+m[*]
    ${n:+$((1) )} | ${pad:1:1/0} | ${a[-9]} | a[*]+$x | ${x@Q} | ${x/5/$x} | ${x[0]}+x[0]+x[1]
    m[$a] | ${x:$e} | m["$k"]+f(1) | $op(1)
    1-$neg | $x-$neg | (x)-$neg | x1 -$neg | a[0]-$neg | 16#f-$neg | x---$neg | -$neg | 0-$least
"""
UNEXPANDED = (
    """a[$x-5] | m[$w]++ | m['k'] | a['0'] | m["k"] | m['k'k] | a[${!w}] | m[] | a[@]=1 | --"""
)


def corners():
    texts = [text.strip() for line in CORNERS.splitlines() for text in line.split(" | ") if line]
    texts += ["+".join(["$x"] * count) + end for count in (18, 19, 400) for end in ("", "/0")]
    texts += ["(" * 40 + "f" + ")" * 40, "x+(" * 200 + "$x" + ")" * 200]
    texts += ["n" * 300 + "+$" + "n" * 300, " " * 3000 + '${x#"5"}1', "${x#\\\n}", "x\0$x", "f+\0"]
    texts += [
        " " * 300 + '${x#"5"}1',
        "${huge##*1}0",
        "a[]+$x",
        "a[$all]+r",
        "${huge^^}",
        "${huge%1*1}",
        "${huge/1*1/2}",
        "$((" + "(" * 300 + "$x" + ")" * 300 + "))",
        "${n:-\x0e}+${n:-\x7f}",
        "${x#1}" + " " * 5000 + '${x#"5"}1',
        "$((x+$x))+x",
    ]
    cases = [Case([("evaluate", [text], {})], VARIABLES, ["3"]) for text in texts]
    cases += [Case([("let", [text], {})], VARIABLES) for text in UNEXPANDED.split(" | ")]
    for target in "x", "a", "m", "z", "s", "a[1]", "n":
        declared = [
            ("declare", [n, to], {"nameref": True}) for n, to in [("r", target), ("s", "r")]
        ]
        for text in "s", "s++", "r[0] += 1", "r[-9] = 1", "$s", "${#r[@]}", "${r[w]}", "${r:=1}":
            cases.append(Case([*declared, ("evaluate", [text], {})], VARIABLES))
    return cases


@pytest.mark.parametrize(
    "options", [{}, {"nounset": True, "overflow": "raise"}, {"strict": True}, {"dialect": "posix"}]
)
@pytest.mark.parametrize("through_store", [False, True])
def test_corners_agree(through_store, options):
    cases, seen = corners(), []
    for name in backends.ROUTES:
        with backends.backend(name) as sharith:
            seen.append([observe(sharith, case, through_store, **options) for case in cases])
    for case, in_c, in_python, generated in zip(cases, *seen, strict=True):
        assert in_c == in_python == generated, case.commands


RULES = """
    a[$i] + a[$i + 1] | a[$i + $f] | a[$k] | a[$a] | a[$i + abs($i)] | a[$i + a[0]] | a[x - $x]
    a[m[$w]] | a[m['k']] | a[nope(m[$w])] | a[max(m[$w], 0)] | m['a(b)'] + abs(x) | a["$i"$i]
    ${a[$i]:-0} | ${a[e]:-1} | ${m[$none]:-1} | ${m[$a]:-1} | ${m[$e]:-1} | ${m['$w']:-1}
    ${m[x$w]:-1} | ${a[-9]:-1} | ${a[@]:-1} | ${none[0]:-1} | ${a:-1} | ${f:-1} | m[$huge]
    m[$x] | m[$big] | m[''] | m['{k}'] | m[${w}k] | m[${none:-7}] | abs(least) | a[a[a[a[a[0]]]]]
    m[${a[$i]:-7}] | m[${m[$w]:-0}] | m[${a[9]:-7}] | m[${a[9]:-0x7}] | m[${a[$none]:-7}]
    m[${none[0]:-7}] | m[${a:-7}] | a[${none:--1} + 1] | a[-$neg - 1] | a[i-$neg] | a["a[i--1]"]
"""


def rule_corners():
    texts = [text.strip() for line in RULES.splitlines() for text in line.split(" | ") if line]
    too_deep_to_be_brief = "0 + (" * 30 + "{}" + ")" * 30
    variables = VARIABLES | {"i": 0, "a": [0, 1, 2]}
    for text in texts:
        for whole in text, too_deep_to_be_brief.format(text):
            yield Case([("evaluate", [whole], {})], variables, options={"strict": True})


@pytest.mark.parametrize("through_store", [False, True, THROUGH_MAPPING])
def test_the_corners_of_rules_agree_under_any_budget(through_store):
    runs = [(case, None) for case in rule_corners()]
    for case, _ in runs[::2]:
        runs += [(case, max_work) for max_work in range(10, 90, 3)]
    seen = []
    for name in backends.ROUTES:
        with backends.backend(name) as sharith:
            options = {"functions": BUILTINS}
            seen.append(
                [observe(sharith, c, through_store, max_work=w, **options) for c, w in runs]
            )
    for (case, max_work), in_c, in_python, generated in zip(runs, *seen, strict=True):
        assert in_c == in_python == generated, (case.commands, max_work)


def test_a_rule_meets_a_clashing_key_as_python_does(by_route):
    class Clashing:
        def __hash__(self):
            return hash("n")

        def __eq__(self, other):
            raise OSError("the host's own")

    for text in "${n:-0}", "m['n']", "${m[$n]:-0}", "${m[$k]:-0}", "${n[0]:-0}", "a[$n]":
        variables = {Clashing(): 1, "m": {"k": 1, Clashing(): 1}, "k": "n", "a": [1]}
        with pytest.raises(OSError, match="own"):
            by_route.evaluate(text, variables, strict=True)


def odd_variables(sharith):
    class Text(str):
        pass

    class Clashing:
        def __hash__(self):
            return hash("n")

        def __eq__(self, other):
            raise OSError("the host's own")

    in_tuple = ChainMap()
    in_tuple.maps = ({"x": 1}, {"n": 2})
    yield from (in_tuple, ChainMap({Clashing(): 1}), OrderedDict({Clashing(): 1}))
    long = "n" * 2_000_000
    for held in Text("7"), Text(long), long, {Text("k"): 1, "0": None}, "é", "absent", 5, None:
        yield {"n": held, "r": "n"}
        yield {"r": held, "n": [1]}
    yield {"n": sharith.IndexedArray.__new__(sharith.IndexedArray)}
    yield {"r": "n", Clashing(): 1}


def outcomes_on_odd_variables(sharith):
    for text in "n", "n[0]", "${#n[@]}", "n[3] = 1", "r", "$r", "r = 1":
        for variables in odd_variables(sharith):
            late = variables.pop("r", None) if type(variables) is dict else None
            shell = sharith.Shell(variables)
            try:
                if "r" in text:
                    shell.declare("r", "x", nameref=True)
                    variables["r"] = late  # which `declare` might have refused
                yield text, shell.evaluate(text)
            except Exception as error:
                yield text, type(error).__name__, str(error)[:200]


def test_odd_variables_agree():
    seen = []
    for name in backends.ROUTES:
        with backends.backend(name) as sharith:
            seen.append(list(outcomes_on_odd_variables(sharith)))
    assert seen[0] == seen[1] == seen[2]
    assert {("n", 2), ("n", "OSError", "the host's own")} <= set(seen[0])
