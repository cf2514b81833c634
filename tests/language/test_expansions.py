"""Transforms, tildes, and the commands of bash 5.3. test_against_bash.py has generated cases."""

import pytest

VARIABLES = {
    "w": ["a b", "c"],
    "m": {"k": "v"},
    "q": "it's",
    "t": "a\té\x1b",
    "x": "éa\\tB",
    "e": "",
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("${w[@]@Q}", "'a b' 'c'"),
        ("${q@Q} ${e@Q} ${unset@Q}.", "'it'\\''s' '' ."),
        ("${t@Q}", "$'a\\té\\E'"),
        ("${x@E}", "éa\tB"),
        ("${x@U} ${x@u} ${x@L} ${w[*]@u}", "ÉA\\TB Éa\\tB éa\\tb A b C"),
        ("${w@a} ${m@a} ${w[@]@a} ${q@a}.", "a A a a ."),
    ],
)
def test_transforms(sharith, text, expected):
    assert sharith.expand(text, VARIABLES) == expected


def test_attributes_come_in_the_order_of_bash(sharith):
    shell = sharith.Shell({"a": [1]})
    shell.declare("a", integer=True, readonly=True)
    shell.declare("r", "a", nameref=True)
    assert shell.expand("${a@a} ${r@a}") == "air air"


@pytest.mark.parametrize("letter", "PAKk")
def test_other_transforms_are_refused_by_name(sharith, letter):
    with pytest.raises(sharith.ExpansionError, match=f"the @{letter} transformation is not"):
        sharith.expand(f"${{q@{letter}}}", VARIABLES)


@pytest.mark.parametrize("word", ["~root", "~root/a", "~www-data:a", "~+", "~2"])
def test_no_user_is_looked_up(sharith, word):
    with pytest.raises(sharith.ExpansionError, match="only ~ with HOME set"):
        sharith.expand(f"${{x/a/{word}}}", {"x": "a", "HOME": "/h"})


def recording_shell(sharith, dialect="bash5.3", **variables):
    commands = []
    hook = lambda command: commands.append(command) or "4\n"  # noqa: E731
    return sharith.Shell(variables, run_command=hook, dialect=dialect), commands


@pytest.mark.parametrize(
    "command",
    [
        " nproc; ",
        " nproc;",
        "\nnproc\n",
        "\tnproc & ",
        " echo } {; ",
        " echo '; }' \"; }\" ${x} $(echo; ) # ; }\n",
        " { a; }; f() { b; }; ",
        " if a; then { b; } fi ",
        " case a in a) b;; esac ",
        " (a) ",
        " echo ${ b; }; ",
        " find . -exec ls {} +; ",
    ],
)
def test_a_brace_command_goes_to_the_hook(sharith, command):
    shell, commands = recording_shell(sharith)
    assert shell.evaluate(f"${{{command}}} * 2") == 8
    assert shell.expand(f"${{u:-${{{command}}}}}}}") == "4}"
    assert commands == [command] * 2


@pytest.mark.parametrize(
    ("dialect", "text", "code"),
    [
        ("bash", "${ nproc; }", "bad-substitution"),
        ("bash5.3", "${ nproc }", "unclosed"),
        ("bash5.3", "${| REPLY=4; }", "unsupported"),
        ("bash5.3", "v", "command-in-value"),
    ],
)
def test_a_brace_command_that_is_not_run(sharith, dialect, text, code):
    shell, commands = recording_shell(sharith, dialect, v="a[${ nproc; }]")
    with pytest.raises(sharith.ExpansionError) as caught:
        shell.evaluate(text)
    assert (caught.value.code, commands) == (code, [])


def test_a_brace_command_needs_a_hook(sharith):
    with pytest.raises(sharith.ExpansionError, match="needs a Shell with run_command"):
        sharith.evaluate("${ nproc; }", dialect="bash5.3")
