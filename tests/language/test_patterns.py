"""extglob, the shortcuts for simple patterns, and the work that matching may do."""

import importlib

import pytest
from support import generator
from support.bash import run_bash
from support.differential import describe, differences


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("${v##+(0)}", "0070", "70"),
        ("${v#*(0)}", "0070", "0070"),
        ("${v%%*([[:space:]])}.", "a \t", "a."),
        ("${v%.@(tar.gz|zip)}", "a.tar.gz", "a"),
        ("${v//?(-)+([0-9])/<&>}", "a-12b3", "a<-12>b<3>"),
        ("${v/%!(*.*)/x}", "a.b", "a.x"),
        ("${v##+(a|+(b|c)d)}", "abcdbde", "e"),
        ("${v^^!(b)}", "abc", "AbC"),
        ("${v//*(a)/-}", "abab", "--b--b"),
        ('${v#"+(a)"}', "+(a)b", "b"),
        ("${v#+(a}", "+(ab", "b"),
        ("${v##*@(|b)}", "a", "a"),
    ],
)
def test_groups(sharith, text, value, expected):
    assert sharith.expand(text, {"v": value}, extglob=True) == expected


def test_the_option_decides_each_call(sharith):
    for extglob, expected in [(False, 57), (True, 71)] * 3:
        assert sharith.evaluate("${t##*(0)} + 1", {"t": "0070"}, extglob=extglob) == expected
        variables = {"t": "0070", "p": "+(0)"}
        assert sharith.Shell(variables, extglob=extglob).evaluate("${t##$p} + 1") == expected


def test_a_few_generated_patterns(sharith):
    cases = generator.Patterns(seed=3).cases(100)
    found = differences(sharith, cases, run_bash(cases))
    assert [describe(*each) for *each, why in found if why is None] == []


@pytest.mark.parametrize("pattern", ["+(a|aa|+(a))b", "*(*(*(a)))b", "!(!(*(a*))b)!(*)"])
def test_nothing_backtracks(sharith, pattern):
    variables = {"v": "a" * 5000}
    text = f"${{v##{pattern}}}"
    assert sharith.expand(text, variables, extglob=True, max_work=50_000) == variables["v"]


@pytest.mark.parametrize(("opener", "expected"), [("@(", "b"), ("+(", "b"), ("!(", "b")])
def test_groups_nest_deeper_than_python_recurses(sharith, opener, expected):
    variables = {"v": "ab", "p": opener * 2000 + "a" + ")" * 2000}
    assert sharith.expand("${v##$p}", variables, extglob=True) == expected


@pytest.mark.parametrize(
    ("pattern", "value"),
    [
        ("@(a|a*b)", "a" * 5000),  # each match reads all the rest
        ("+(*a" + "?" * 20 + ")c", "".join(f"{n:b}" for n in range(600)).replace("1", "a")),
    ],
    ids=["rereading", "many states"],
)
def test_matching_is_charged(sharith, pattern, value):
    with pytest.raises(sharith.LimitError, match="max_work"):
        sharith.expand(f"${{v//{pattern}}}", {"v": value}, extglob=True, max_work=200_000)


def test_a_shortcut_gives_what_the_matcher_gives(sharith):
    parsed, nodes, edits, items, shortcuts = (
        importlib.import_module(f"sharith._expansion.{name}")
        for name in ("parsed", "nodes", "edits", "pattern_items", "shortcuts")
    )
    extglob_flag = importlib.import_module("sharith._engine.codes").EXTGLOB
    source = generator.Patterns(seed=4)
    singles = [*source.singles, *source.oddities, "#", "%", "&", "\\\\", "[]a]", "[^0]", "[a-b]"]
    with_shortcut = set()
    for _ in range(4000):
        operator = source.pick(source.operators)
        single = source.pick(singles)
        shapes = ["", single, f"*{single}", f"{single}*", f"+({single})", f"*({single})"]
        pattern = source.pick([*shapes, single + source.pick(singles)])
        replacement = source.pick(["", "/", "/x", "/xyz", "/&", "/\\&"]) * (operator[0] == "/")
        text, extglob = f"${{s{operator}{pattern}{replacement}}}", source.chance(0.7)
        (node,) = parsed.document(text, extglob_flag * extglob).word.parts
        is_edit = isinstance(node, nodes.Parameter) and node.operands
        if not (shortcut := is_edit and shortcuts.shortcut_for(node, extglob_flag * extglob)):
            continue
        with_shortcut.add((node.operator, extglob and pattern.startswith("+(0)")))
        quotings = edits.PATTERN_QUOTING, edits.REPLACEMENT_QUOTING
        operands = [*map(nodes.constant_text, node.operands, quotings), ""][:2]
        edit = edits.editor(node.operator, *operands, extglob, items.Prepaid())
        for value in filter(str.isascii, ["", *(source.subject() for _ in range(6))]):
            assert shortcut.edit(value) == edit(value), (text, value)
    assert len(with_shortcut) > 11 and ("##", True) in with_shortcut
