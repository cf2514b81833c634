"""What an expansion puts into an associative array's key is never read as syntax."""

import random
from collections import UserDict

import pytest
from support.recording import recording_store

KEYS = ["x]+(admin=1)+m[x", "$((admin=9))", "Foo$1.class", "'q'", "$(cmd)", "a b", "]", "[", "@"]
PIECES = [
    *"[]$`\\'\"~ (){}@*#=,\n\x01\x0e\x0fé",
    "admin=1",
    "m[",
    "]+",
    "$k",
    "$((",
    "))",
    "1",
    "-",
]

# Each spelling of a key, and what it makes of the value of k.
SPELLINGS = {
    "$k": "{}",
    "${k}": "{}",
    '"$k"': "{}",
    "p$k": "p{}",
    "$k-$k": "{0}-{0}",
    "${u:-$k}": "{}",
    "${keys[0]}": "{}",
    "$1": "{}",
    "'$y'$k": "$y{}",
    '"]"$k': "]{}",
    "\\[$k": "[{}",
}
# Each gives what its `{}` gives, which is 1.
AROUND = ["t[{}]", "t[0 + {}]", "t[ ({}) ]", "${{t[{}]}}", "$(({}))", "t[$zero + {}]", "r[{}]"]
AROUND += ["t[{} * m[$k$k]]", "t[${{u:-{}}}]", "${{s:{}:1}}", "t[${{zero:+{}}}]"]


def variables_for(key, spelled):
    table = {"q": 0, "x": 0, "Foo.class": 0, key * 2: 1, spelled: 1}
    return {"m": table, "k": key, "keys": [key], "t": [0, 1], "zero": 0, "s": "01", "r": "t"}


def shell_for(sharith, source, variables, **options):
    hold = source.choice([dict, dict, UserDict, lambda given: recording_store(sharith, given)])
    held = hold(variables)
    dialect = source.choice(["bash", "bash5.3"])
    shell = sharith.Shell(held, args=[variables["k"]], dialect=dialect, **options)
    shell.declare("r", nameref=True)
    return shell


def keys(source, count):
    yield from KEYS
    for _ in range(count):
        yield "".join(source.choices(PIECES, k=source.randint(1, 6)))


@pytest.mark.parametrize("key", KEYS)
def test_a_key_in_an_index(sharith, key):
    variables = {"m": {key: 1, "q": 0, "x": 0}, "a": [10, 11], "k": key}
    before = dict(variables)
    for options in {}, {"strict": True}, {"expanded": True}, {"functions": {"min": min}}:
        assert sharith.evaluate("a[m[$k]]", variables, **options) == 11
        assert sharith.explain("a[m[$k]]", variables, **options).value == 11
    assert sharith.evaluate("a[min(m[$k], 5)]", variables, functions={"min": min}) == 11
    assert sharith.evaluate('a["m[$k]"]', variables) == 11
    assert sharith.expand("$((a[m[$k]])) ${a[m[$k]]}", variables) == "11 11"
    assert variables == before


def test_generated_forms_and_keys(sharith):
    source = random.Random(33)
    for key in keys(source, 700):
        spelling, form = source.choice(list(SPELLINGS.items()))
        text = f"m[{spelling}]"
        for _ in range(source.randint(1, 4)):
            text = source.choice(AROUND).format(text)
        shell = shell_for(sharith, source, variables_for(key, form.format(key)))
        assert shell.evaluate(text) == 1, (text, key)
        assert shell.let(f"t[{text}] == 1"), (text, key)
        shell.assign(f"b[{text}]", 5)
        assert shell.evaluate(f"b[{text}]++, b[1]") == 6, (text, key)
        assert shell.expand("${admin-unset}") == "unset", (text, key)


# In these, only expansion puts the subscript together. `x` is "a".
ASSEMBLED = ['"m["$k"]"', 'm"["$k"]"', 'm[$k"]"', 'm"["$k]', "${u:-m[}$k]", '"t[m["$k"]]"']
ASSEMBLED += ['${x/a/m["$k"]}', '${x/a/"m[$k]"}', "${x/a/'m['\"$k\"']'}", '${x/a/t[m["$k"]]}']
ASSEMBLED += ['${x/a/${u:-m["$k"]}}', '${x/a/${x/a/"m[$k]"}}', "${k/*/m[&]}", '${x/?/m["$k"]}']


@pytest.mark.parametrize("form", ASSEMBLED)
def test_a_subscript_that_expansion_puts_together(sharith, form):
    source = random.Random(form)
    # Inside a subscript, a bracket in quotes or braces pairs only with another that is.
    may_nest = form not in ('m[$k"]"', 'm"["$k]', "${u:-m[}$k]")
    for key in keys(source, 60):
        text = form
        for _ in range(source.randint(0, 2) if may_nest else 0):
            text = source.choice(AROUND).format(text)
        variables = {**variables_for(key, key), "x": "a"}
        shell = shell_for(sharith, source, variables)
        assert shell.evaluate(text) == 1, (text, key)
        assert sharith.explain(text, {**variables, "r": [0, 1]}).value == 1, (text, key)
        assert shell.expand("${admin-unset}") == "unset", (text, key)


def test_an_index_that_expansion_puts_together_is_read_as_bash_reads_it(sharith):
    variables = {"a": [10, 11], "i": "0]+a[1", "x": "a"}
    assert sharith.evaluate('"a["$i"]"', variables) == 21
    with pytest.raises(sharith.ArithError):
        sharith.evaluate("${x/a/a[$i]}", variables)


def test_generated_strict_rules(sharith):
    source = random.Random(34)
    around = ["t[{}]", "t[$zero + {}]", "${{t[{}]:-0}}", "t[{} * m[$k]]", 't["$zero" + ({})]']
    for key in keys(source, 300):
        text = source.choice(["m[$k]", 'm["$k"]', "m[${k}]", "${m[$k]:-0}"])
        for _ in range(source.randint(1, 4)):
            text = source.choice(around).format(text)
        shell = shell_for(sharith, source, variables_for(key, key), strict=True)
        assert shell.evaluate(text) == 1, (text, key)


def test_a_key_that_is_assigned_in_an_index(sharith):
    for key in KEYS:
        variables = {"m": {}, "a": [10, 11], "k": key}
        assert sharith.evaluate("a[++m[$k]]", variables) == 11
        assert variables == {"m": {key: 1}, "a": [10, 11], "k": key}


@pytest.mark.parametrize("key", ["'US$k'", '"US\\$k"', "US\\$k"])
def test_a_quoted_dollar_is_not_expanded(sharith, key):
    variables = {"m": {"US$k": 1, "USz": 2}, "a": [10, 11, 12], "k": "z"}
    assert sharith.evaluate(f"a[m[{key}]]", variables) == 11


def test_brackets_in_a_key_are_part_of_it(sharith):
    assert sharith.evaluate("m[n[$k]]", {"m": {"n[$x]]": 7}, "k": "$x]"}) == 7


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("control", "\0\1\2\3\4")
@pytest.mark.parametrize("mapping", [dict, UserDict])
def test_a_control_character_in_the_text_is_part_of_its_key(by_route, mapping, control, strict):
    table = {f"{control} $x": 1, control: 0}
    variables = mapping({"a": [5, 6], "m": table, "k": "$x", "i": 0})
    for index in f"m[{control} $k]", f"m[{control}] + m[{control} $k] + $i":
        assert by_route.evaluate(f"a[{index}]", variables, strict=strict) == 6
