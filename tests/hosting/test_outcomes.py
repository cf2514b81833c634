"""`error.outcome` and `error.prefixed`, against what a real script does next and prints."""

import copy
import functools
import pickle

import pytest
from support import bash, generator
from support.outcomes import Case, echo

KINDS = ["Expansions", "Commands", "Common", "Transforms"]
COMMANDS = {
    "((": lambda text: f"(({text}))",
    "let": lambda text: f"let {bash.quote(text)}",
    "[[": lambda text: f"[[ {bash.quote(text)} -ne 0 ]]",
}


@functools.cache
def next_in_bash(setup, line, dialect):
    """The outcome, and the last message. Each script has a process of its own, as it may exit."""
    script = f"exec 2>&1; trap 'exit 0' EXIT; PATH=\n{setup}\n{line}; echo '\1fail'\necho '\1abort'"
    printed, *reached = bash.output_of(script, dialect).split("\1")
    return reached[0].strip() if reached else "exit", bash.messages_in(printed)[-1:]


def error_of(sharith, case, command, dialect):
    """None if it does not fail, or not in its last command."""
    *earlier, (_, (text, *_), _) = case.commands
    hooks = {"run_command": echo, "on_warning": lambda message: None}
    variables = copy.deepcopy(case.variables) | {"0": "bash", "?": "0"}
    shell = sharith.Shell(variables, args=case.args, dialect=dialect, **hooks, **case.options)
    try:
        for method, arguments, keywords in earlier:
            getattr(shell, method)(*arguments, **keywords)
    except sharith.ArithError:
        return None
    try:
        shell.test(text) if command == "((" else shell.let(text)
    except sharith.ArithError as error:
        return error
    return None


def compare(sharith, cases, command, dialect):
    """Gives the outcomes that were seen, and the number of cases with another message in bash."""
    outcomes, passed_over = [], 0
    for case in cases:
        if error := error_of(sharith, case, command, dialect):
            line = COMMANDS[command](case.commands[-1][1][0])
            outcome, messages = next_in_bash(bash.setup_of(case), line, dialect)
            if messages not in ([str(error)], [f"{command}: {error}"]):
                passed_over += 1  # test_against_bash.py holds each of those to a known difference
                continue
            for each in error, pickle.loads(pickle.dumps(error)):
                assert (each.outcome, [each.prefixed(command)]) == (outcome, messages), case
            outcomes.append(outcome)
    return outcomes, passed_over


@pytest.mark.full
@pytest.mark.parametrize("dialect", ["bash", "bash5.3"])
@pytest.mark.parametrize("command", COMMANDS)
def test_generated_errors(sharith, command, dialect):
    cases = [case for kind in KINDS for case in getattr(generator, kind)(seed=5).cases(300)]
    outcomes, passed_over = compare(sharith, cases, command, dialect)
    assert set(outcomes) == {"fail", "abort", "exit"}
    assert passed_over < len(outcomes) / 30


WRITTEN = {
    "fail": ["1/0", "v", "r = 2", "$((1)) / 0", "a[0] / 0", "${x:1} +", "loop", "a[1"],
    "abort": [
        *("$((1/0))", "$[v]", "$((r = 2))", "$((loop))", "${x:1/0}", "${u:-$((1 +))}", "${!1}"),
        *("a[1/0]", "a[r = 2]", "${a[v]}", "${r:=1}", "${x y}", "${#x[1]}", "${#u[@]}"),
    ],
    "exit": ["u", "$u", "a[u]", "$((u))", "${u?}", "${x@z}", "u[0]"],
}


@pytest.mark.parametrize("outcome", WRITTEN)
def test_written_errors(sharith, outcome):
    variables = {"x": "12", "v": "1/0", "loop": "loop", "a": [1]}
    readonly = "declare", ["r", ""], {"readonly": True}
    cases = [
        Case([readonly, ("test", [text], {})], variables, ["1 2"], {"nounset": True})
        for text in WRITTEN[outcome]
    ]
    assert compare(sharith, cases, "((", "bash") == ([outcome] * len(cases), 0)


@pytest.mark.parametrize(
    ("line", "arguments", "keywords"),
    [
        ("declare r=2", ["r", "2"], {}),
        ("declare -i n=1+", ["n", "1+"], {"integer": True}),
        ("declare -i n=r=2", ["n", "r=2"], {"integer": True}),
        ("declare -n n=n", ["n", "n"], {"nameref": True}),
        ("declare 'a[1/0]'=1", ["a[1/0]", "1"], {}),
    ],
)
def test_the_prefix_of_declare(sharith, line, arguments, keywords):
    shell = sharith.Shell()
    shell.declare("r", 1, readonly=True)
    with pytest.raises(sharith.ArithError) as caught:
        shell.declare(*arguments, **keywords)
    assert [caught.value.prefixed("declare")] == next_in_bash("readonly r=1", line, "bash")[1]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("$(date)", {}),
        ("a[$((v))]", {}),
        ("${v@P}", {}),
        ("$((2 ** 63))", {"overflow": "raise"}),
        ("a[1 + 1 + 1]", {"max_work": 20}),
        ("$((2 ** 3))", {"dialect": "posix"}),
        ("a[5]", {"strict": True}),
        ("a[010]", {"strict": True}),
    ],
)
def test_a_refusal_of_our_own_only_fails(sharith, text, options):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate(text, {"a": [1], "v": "a[$(date)]"}, **options)
    assert (caught.value.outcome, caught.value.prefixed("let")) == ("fail", f"let: {caught.value}")
