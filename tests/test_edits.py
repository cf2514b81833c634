"""Edits with constant operands are prepared once. They still give what bash gives."""

import functools

from support.bash import run_bash
from support.differential import describe, differences
from support.outcomes import Case

SOURCE = r"""
    ${t%.??} ${t/.*/} ${t#?.} ${t//[.5]?/} ${t/#?./9} ${t/%.*5/&} ${t##*[0-4].} ${t%%.*[a-z]}
    ${t%".75"} ${t%'.75'} ${t%"."*} ${t%".*"} ${t%'.'??} ${t/"."/'1'} ${t/./"&"}
    ${r//$'\r'/} ${r%$'\r'} ${r%$'\''} ${r%"$'\r'"} ${q//'"'/} ${q//\"/} ${q//"'"/}
"""
EDITS = SOURCE.split()
PLACES = ["@", '"@"', '"1" + @', "a[@]", "$((@))", "${u:-@}", "@ + @"]
VARIABLES = {"t": "1.75", "r": "1\r", "q": '"1"', "a": [3, 4]}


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
