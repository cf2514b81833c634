import copy
import dataclasses
import pickle

import pytest
from support import generator
from support.project import DATA


def test_a_tree_works_with_match(sharith):
    tree = sharith.tree
    match sharith.parse("t[i] += a - b*0x10 + (c ? -d : e++)"):
        case tree.Assignment(tree.Variable("t", "i"), "+=", tree.Chain(operands, ("-", "+"))):
            assert operands == (
                tree.Variable("a"),
                tree.Chain((tree.Variable("b"), tree.Number(16, "0x10")), ("*",)),
                tree.Group(
                    tree.Conditional(
                        tree.Variable("c"),
                        tree.Unary("-", tree.Variable("d")),
                        tree.Increment("++", tree.Variable("e"), False),
                    )
                ),
            )
        case other:
            pytest.fail(repr(other))


def test_nodes_are_immutable_values(sharith):
    tree = sharith.parse("a + 1")
    with pytest.raises(dataclasses.FrozenInstanceError):
        tree.operators = ()
    assert len({tree, sharith.parse("a+1"), sharith.parse("a + 2")}) == 2
    assert eval(repr(tree), vars(sharith.tree)) == tree
    assert sharith.parse(" ") == sharith.tree.Empty()


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        (" 2 ** -x ** (3)", ["2 ** -x ** (3)", "2", "-x ** (3)", "-x", "x", "(3)", "3"]),
        ('"ab" + \\\n cd', ['ab" + \\\n cd', "ab", "cd"]),
        ('1 +\\\n"$x" $(y)', ['1 +\\\n"$x" $(y)', '1 +\\\n"', "$x", '" ', "$(y)"]),
    ],
)
def test_spans_are_in_the_text_as_given(sharith, text, pieces):
    assert [text[slice(*node.span)] for node in sharith.parse(text).walk()] == pieces


def test_expansions_give_one_word(sharith):
    tree = sharith.tree
    parts = tree.Literal("a["), tree.Expansion("${i:-$j}"), tree.Literal("] +")
    assert sharith.parse("a[${i:-$j}] +") == tree.Word(parts)


@pytest.mark.full
def test_parse_accepts_what_compile_does_and_groups_as_the_engine_does(sharith):
    source, accepted = generator.Arithmetic(seed=7), 0
    for _ in range(3000):
        text, variables = source.text(4, damage=0.4), dict.fromkeys("xyzvwn", 3)
        try:
            sharith.compile(text, expanded=True)
        except sharith.ArithError as error:
            with pytest.raises(type(error)) as caught:
                sharith.parse(text, expanded=True)
            assert str(caught.value) == str(error)
            continue
        grouped = str(sharith.parse(text, expanded=True))
        original, regrouped = (sharith.explain(each, variables) for each in (text, grouped))
        assert (original.value, original.changes) == (regrouped.value, regrouped.changes)
        accepted += 1
    assert 1000 < accepted < 2500


def test_a_call(sharith):
    tree = sharith.tree
    parsed = sharith.parse("min(a, f())", functions={"min": min, "f": int})
    assert parsed == tree.Call("min", (tree.Variable("a"), tree.Call("f", ())))
    assert [node.span for node in parsed.walk()] == [(0, 11), (4, 5), (7, 10)]


EVERY_NODE = "t[i] += a - b*0x10 + (c ? -d : e++)"


@pytest.mark.parametrize(
    "text", [EVERY_NODE, "", "$x + 1", "f(1, f())", "1|1&(" * 1000 + "1" + ")" * 1000], ids=len
)
def test_a_tree_of_any_depth_can_be_pickled_and_copied(sharith, text):
    tree = sharith.parse(text, functions={"f": max})
    for other in (pickle.loads(pickle.dumps(tree)), copy.deepcopy(tree)):
        assert other == tree
        assert [node.span for node in other.walk()] == [node.span for node in tree.walk()]


def test_a_stored_tree(sharith):
    stored = pickle.loads((DATA / "pickles" / "tree-0.1.0.pickle").read_bytes())
    assert (stored, stored.span) == (sharith.parse(EVERY_NODE), (0, len(EVERY_NODE)))


@pytest.mark.full
@pytest.mark.parametrize(
    ("text", "size"),
    [("+".join(["1"] * 200_000), 200_001), ("1|1&(" * 1000 + "1" + ")" * 1000, 5001)],
    ids=["flat", "deep"],
)
def test_a_huge_tree_does_not_recurse(sharith, text, size):
    tree = sharith.parse(text)
    assert tree == sharith.parse(text)
    assert sum(1 for _ in tree.walk()) == size
    assert str(tree).count("1") == text.count("1") == repr(tree).count("Number")
