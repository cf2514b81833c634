"""Edits with constant operands are prepared once. They still give what bash gives."""

import functools
import itertools
import shlex

import pytest
from support.bash import output_of, run_bash
from support.differential import describe, differences
from support.outcomes import Case

SOURCE = r"""
    ${t%.??} ${t/.*/} ${t#?.} ${t//[.5]?/} ${t/#?./9} ${t/%.*5/&} ${t##*[0-4].} ${t%%.*[a-z]}
    ${t%".75"} ${t%'.75'} ${t%"."*} ${t%".*"} ${t%'.'??} ${t/"."/'1'} ${t/./"&"}
    ${r//$'\r'/} ${r%$'\r'} ${r%$'\''} ${r%"$'\r'"} ${q//'"'/} ${q//\"/} ${q//"'"/}
    ${z/*"*"/} ${z//*\*/7} ${z/1*\*/}
"""
EDITS = SOURCE.split()
PLACES = ["@", '"@"', '"1" + @', "a[@]", "$((@))", "${u:-@}", "@ + @"]
VARIABLES = {"t": "1.75", "r": "1\r", "q": '"1"', "z": "1*0", "a": [3, 4]}


@functools.cache
def cases_and_answers():
    cases = [
        Case([("evaluate", [place.replace("@", edit)], {})], VARIABLES)
        for edit in EDITS
        for place in PLACES
    ]
    cases += [Case([("evaluate", ["v"], {})], VARIABLES | {"v": f"a[{edit}]"}) for edit in EDITS]
    return cases, run_bash(cases)


def test_constant_edits(sharith):
    found = differences(sharith, *cases_and_answers())
    assert [describe(*each) for *each, why in found if why is None] == []


def all_texts(characters, longest):
    for length in range(longest + 1):
        yield from map("".join, itertools.product(characters, repeat=length))


def test_under_extglob_a_replacement_may_miss_a_bare_parenthesis(sharith):
    edits = '${s//(/_} ${s//\\(/_} ${s/(b)/_} ${s/(b/_} ${s#a(} ${s//$p/_} ${s//"$p"/_} ${t/#(/_}.'
    expected = output_of(f"shopt -s extglob\ns='a(b)' t='(b' p='('; printf %s \"{edits}\"")
    assert sharith.expand(edits, {"s": "a(b)", "t": "(b", "p": "("}, extglob=True) == expected


@pytest.mark.full
@pytest.mark.sweep
@pytest.mark.parametrize("extglob", [False, True])
def test_every_short_pattern_of_stars_and_backslashes(sharith, extglob, sampled):
    patterns, values = list(sampled(all_texts("a*?\\", 4))), list(all_texts("a*\\", 3))
    edits = "${s/$p/X} ${s//$p/X} ${s/#$p/X} ${s/%$p/X} ${s#$p} ${s##$p} ${s%$p} ${s%%$p}"
    script = f"""
        shopt -{"s" if extglob else "u"} extglob
        for p in {shlex.join(patterns)}; do
            for s in {shlex.join(values)}; do printf '%s.\\n' "{edits}"; done
        done
    """
    pairs = itertools.product(patterns, values)
    for (p, s), expected in zip(pairs, output_of(script).splitlines(), strict=True):
        assert sharith.expand(edits + ".", {"s": s, "p": p}, extglob=extglob) == expected, (p, s)
