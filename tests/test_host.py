"""What a shell emulator uses: Shell, Store, the hooks and find_end."""

import pytest
from support.bash import run_bash
from support.outcomes import Case, run_sharith


def recording_store(sharith, **values):
    class Recording(sharith.Store):
        def __init__(self):
            self.log = []

        def get(self, name):
            self.log.append(name)
            return values.get(name)

        def set(self, name, value):
            self.log.append(f"{name}={value}")
            values[name] = value

    return Recording()


def test_a_store_is_called_lazily_in_bash_order(sharith):
    store = recording_store(sharith, x=1, v="y = x + 1")
    assert sharith.evaluate("x += v, 0 && z, y", store) == 2
    assert store.log == ["x", "v", "x", "y=2", "x=3", "y"]


def test_a_store_of_scalars_names_the_method_that_it_lacks(sharith):
    with pytest.raises(sharith.ArithError, match="set_element"):
        sharith.evaluate("a[1] = 2", recording_store(sharith))


@pytest.mark.parametrize("error", [KeyError("x"), StopIteration(), ValueError(), SystemExit()])
def test_an_exception_from_the_host_passes_through(sharith, error):
    def fail(*arguments):
        raise error

    store = type("Failing", (sharith.Store,), {"get": fail, "set": fail})()
    shell = sharith.Shell({"a": [1]}, run_command=fail, on_warning=fail)
    for call, text in [
        (sharith.Shell(store).evaluate, "x"),
        (sharith.Shell(store).evaluate, "x = 1"),
        (shell.evaluate, "$(x)"),
        (shell.evaluate, "a[-5]"),
    ]:
        with pytest.raises(type(error)) as caught:
            call(text)
        assert caught.value is error


def test_a_store_or_hook_may_call_sharith_again(sharith):
    class Fibonacci(sharith.Store):
        def get(self, name):
            n = int(name[1:])
            return n if n < 2 else sharith.evaluate(f"f{n - 1} + f{n - 2}", self)

        def set(self, name, value):
            raise AssertionError

    assert sharith.evaluate("f12", Fibonacci()) == 144
    shell = sharith.Shell(run_command=lambda text: str(shell.evaluate(text)))
    assert shell.evaluate("$(x = 2 * $(3)) + x") == 12


def test_shell_commands(sharith):
    variables = {"x": "3"}
    shell = sharith.Shell(variables, args=["5"])
    assert shell.evaluate("x + $1") == 8
    assert shell.test("x > 2") is True
    assert shell.let("x += 1", "y = x - 4") is False
    shell.declare("n", integer=True)
    shell.assign("n", "2 + 3")
    shell.assign("n", "x", append=True)
    shell.assign("s", "2 + 3")
    assert shell.expand("n is $n") == "n is 9"
    assert shell.variables is variables
    assert variables == {"x": 4, "y": 0, "n": 9, "s": "2 + 3"}


def test_attributes_hold_for_text_that_was_seen_before(sharith):
    shell = sharith.Shell({"x": 1})
    assert (shell.evaluate("x++"), shell.evaluate("r")) == (1, 0)
    shell.declare("r", "x", nameref=True)
    shell.declare("x", readonly=True)
    assert shell.evaluate("r") == 2
    with pytest.raises(sharith.ReadonlyVariableError):
        shell.evaluate("x++")


def test_commands_go_to_the_hook(sharith):
    commands = []
    shell = sharith.Shell(run_command=lambda text: commands.append(text) or "2\n\n")
    assert shell.evaluate("$(wc -l <f)0 + `date` + ${x:+$(skipped)}1") == 23
    assert commands == ["wc -l <f", "date"]
    with pytest.raises(sharith.ExpansionError, match="run_command"):
        sharith.evaluate("$(date)")


ROUTES = {
    "name": lambda shell, value: shell.evaluate("v"),
    "expansion": lambda shell, value: shell.evaluate("$v"),
    "subscript": lambda shell, value: shell.evaluate("a[v]"),
    "expanded subscript": lambda shell, value: shell.evaluate("a[$v]"),
    "element": lambda shell, value: shell.evaluate("${a[$v]}"),
    "indirection": lambda shell, value: shell.evaluate("${!v}"),
    "offset": lambda shell, value: shell.evaluate("${v:v:1}"),
    "argument": lambda shell, value: shell.evaluate("$1"),
    "template": lambda shell, value: shell.expand("$((v))"),
    "nameref": lambda shell, value: (shell.declare("r", value, nameref=True), shell.evaluate("r")),
    "integer": lambda shell, value: shell.declare("n", value, integer=True),
    "target": lambda shell, value: shell.assign(value, 1),
    "let": lambda shell, value: shell.let(value),
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("value", ["a[$(cmd)]", "a[`cmd`]", "m[$(cmd)]", "a[${n:-$(cmd)}]"])
def test_a_command_inside_a_value_never_reaches_the_hook(sharith, route, value):
    commands = []
    variables = {"v": value, "a": [1], "m": {"k": 1}}
    shell = sharith.Shell(variables, args=[value], run_command=commands.append)
    with pytest.raises(sharith.ExpansionError, match="never run"):
        ROUTES[route](shell, value)
    assert commands == []


def test_elsewhere_such_a_value_is_ordinary_text(sharith):
    assert sharith.expand("$v ${#v}", {"v": "$(cmd)"}) == "$(cmd) 6"


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("a$((1+(2)))b", 1, 11),
        ("$[a[1]] ", 0, 7),
        ('$(( "))" ))', 0, 11),
        ("$((1+2)", 0, None),
        ("$((a) | b)", 0, None),
        ("$(a)", 0, None),
        ("", 5, None),
    ],
)
def test_find_end(sharith, text, start, end):
    assert sharith.find_end(text, start) == end


def test_subscripts_take_no_backslashes(sharith):
    assert sharith.evaluate("a[~j] + a[$i]", {"a": [1, 5], "j": -2, "i": "a[0]"}) == 10


def nameref(name, *target, **more):
    return "declare", [name, *target], {"nameref": True, **more}


@pytest.mark.parametrize(
    "declarations",
    [
        [],
        [("declare", ["r", "7"], {"readonly": True})],
        [nameref("r", "x")],
        [nameref("r", "x", readonly=True)],
        [nameref("s", "x"), nameref("r", "s")],
        [nameref("s", "x", readonly=True), nameref("r", "s")],
        [nameref("s", "x"), nameref("r", "s", readonly=True)],
        [nameref("s", "x"), nameref("t", "s"), nameref("r", "t")],
        [nameref("s", "a[1]"), nameref("r", "s")],
        [("declare", ["x"], {"readonly": True}), nameref("r", "x")],
    ],
)
@pytest.mark.parametrize(("value", "more"), [([], {}), (["5"], {}), (["2+2"], {"integer": True})])
def test_taking_the_nameref_attribute_away(sharith, declarations, value, more):
    commands = [
        ("declare", ["r", *value], {"nameref": False, **more}),
        ("expand", ["$r $s $t."], {}),
    ]
    case = Case(declarations + commands, {"x": "1", "a": [1, 2]})
    assert [run_sharith(sharith, case)] == run_bash([case])
