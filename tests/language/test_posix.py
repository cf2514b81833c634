"""dialect="posix", held against the real dash."""

import re
import subprocess

import pytest
from support import generator
from support.bash import program, quote
from support.outcomes import flatten


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("2**3", "**"),
        ("x++", "++"),
        ("1--1", "--"),
        ("1,2", "comma"),
        ("2#11", "base#n"),
        ("0x", "0x"),
        ("a[0]", "array"),
        ("${a[0]}", "array"),
        ("formula", "not a constant"),
        ('"1"+2', "quote"),
        ("", "empty"),
        ("$unset", "empty"),
        ("$[1]", "$[ ]"),
        ("${x:0:1}", "substring"),
        ("${x/1/2}", "replacement"),
        ("${!x}", "indirection"),
        ("0 && 2**3", "**"),
        ("${x@Q}", "transformation"),
        ("${x#[^0]}", "[^ ]"),
        ("${unset%a[^0]}", "[^ ]"),
        ("${x#$pattern}", "[^ ]"),
        ("${x#[[:word:]]}", "[:word:]"),
        ("${x#[0[:ascii:]]}", "[:ascii:]"),
        ("${x:-${y:0:1}}", "substring"),
        ("${unset+${y:-${y/1/2}}}1", "replacement"),
        ("${x:-$[1]}", "$[ ]"),
        ("${x:-$((2**3))}", "**"),
        ("${unset:+$((x++))}1", "++"),
        ("${x:-$'1'}", "$'"),
        ("${unset#$((2**3))}1", "**"),
        ('${x:-"$(($x, 1))"}', "comma"),
    ],
)
def test_an_extension_is_refused_by_name(sharith, text, named):
    variables = {"x": 1, "a": [1], "formula": "1+1", "pattern": "[^0]"}
    with pytest.raises(sharith.ArithSyntaxError, match="not in POSIX") as caught:
        sharith.evaluate(text, variables, dialect="posix")
    assert named in caught.value.reason


def test_groups_are_refused_under_extglob(sharith):
    with pytest.raises(sharith.ArithSyntaxError, match="extended pattern is not in POSIX"):
        sharith.evaluate("${x##+(0)}", {"x": "07"}, dialect="posix", extglob=True)


def test_what_only_looks_like_an_extension(sharith):
    text = "${x#[!0]} ${x#\\[^0]} ${x#[0^]} ${x#[[:digit:]]} ${x:-2**3} ${x:-$((1/0))}"
    assert sharith.expand(text, {"x": 12}, dialect="posix") == "2 12 12 2 12 12"


class Portable(generator.Arithmetic):
    def atom(self, depth):
        forms = ["$x", "${y}", "${n:-4}", "${#z}", "${x#-}", "${y%0}", "$((x % 3))", "${x:+2}"]
        forms += ["${x#[!0]}", "${x#[^0]}", "${y%[[:digit:]]}", "${y%[[:word:]]}", "${x:-${y:1}}"]
        return self.pick(forms) if self.chance(0.2) else super().atom(depth)


def accepted(sharith, count):
    """Leaves out the known differences: overflow, and a variable that changes in its own update."""
    source = Portable(seed=2)
    for _ in range(count):
        text, before = source.text(source.random.randint(1, 4), damage=0.1), source.variables()
        if re.search(r"(?s)(\w)\s*([-+*/%&^|]|<<|>>)=.*\1\s*[-+*/%&^|<>]*=", text):
            continue
        if str(2**63) in text + str(before):  # dash stops at 2**63 - 1 before it negates
            continue
        after = dict(before)
        try:
            value = sharith.evaluate(text, after, dialect="posix", overflow="raise")
        except sharith.ArithError:
            continue
        assert value == sharith.evaluate(text, dict(before))
        yield text, before, [str(value), *(flatten(after).get(name, "") for name in "xyzn")]


@pytest.mark.full
def test_what_is_accepted_has_the_value_that_dash_gives(sharith):
    dash = program("dash")
    cases = list(accepted(sharith, 6000))
    assert len(cases) > 1500
    script = ""
    for text, variables, _ in cases:
        settings = " ".join(f"{name}={quote(value)}" for name, value in variables.items())
        script += f"({settings}; eval {quote(f'r=$(({text}))')}; printf %s $r,$x,$y,$z,$n); echo\n"
    done = subprocess.run([dash], input=script, capture_output=True, text=True, env={}, check=True)
    for (text, variables, ours), line in zip(cases, done.stdout.splitlines(), strict=True):
        assert ours == line.split(","), (text, variables)
