"""What a shell emulator uses: Shell, Store, the hooks and find_parts."""

import copy
import random
import re

import pytest
from support import generator
from support.bash import output_of, quote, run_bash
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
    ("text", "found"),
    [
        ("((i=0; i<3; )) do", (("i=0", " i<3", " "), 14)),
        ("((;;))", (("", "", ""), 6)),
        ("(())", (("",), 4)),
        ("((i<$(a; b);`;`'`;'\\;;(1)))", (("i<$(a; b)", "`;`'`;'\\;", "(1)"), 27)),
        ("$((1;(2)))b", (("1;(2)",), 10)),
        ('$(( "))" ))', ((' "))" ',), 11)),
        ("$[a[1];] ", (("a[1];",), 8)),
        *[(text, None) for text in ("((a) | b)", "$((a) | b", "((a) )", "$(a)", "(", "$(", "")],
    ],
)
def test_find_parts(sharith, text, found):
    assert sharith.find_parts(text) == found
    assert sharith.find_parts("for " + text, 4) == (found and (found[0], found[1] + 4))


@pytest.mark.parametrize(("opener", "closer"), [("((", "))"), ("$((", "))"), ("$[", "]")])
def test_find_parts_tells_what_more_input_could_close(sharith, opener, closer):
    source = generator.Expansions(seed=4)
    for inside in (source.text(2) for _ in range(150)):
        text = opener + inside + closer
        if opener == "$[" and re.search(r"\[\]1", inside):
            continue
        assert sharith.find_parts(text + ") ]") == ((inside,), len(text))
        for length in range(len(opener), len(text)):
            with pytest.raises(sharith.ExpansionError) as caught:
                sharith.find_parts(text[:length])
            assert caught.value.code == "unclosed"
    assert "unexpected EOF" in caught.value.render()
    with pytest.raises(ValueError, match="negative"):
        sharith.find_parts(text, -1)


def test_find_parts_cuts_where_bash_does(sharith):
    """Bash takes a loop only with three parts, and `declare -f` shows them."""
    source = random.Random(5)
    pieces = [*"1;;;", "(1;2)", "a[;]", "';'", '";"', "\\;", "${u:-;}", "$((1;2))", "`:;:`", "$(:)"]
    headers = [f"(({''.join(source.choices(pieces, k=5))}))" for _ in range(300)]
    define = "(eval 'f() {{ for '{}' do :; done; }}' && declare -f f) 2>/dev/null; printf '\\0'\n"
    answers = output_of("".join(define.format(quote(each)) for each in headers)).split("\0")
    for header, answer in zip(headers, answers[:-1], strict=True):
        parts, _ = sharith.find_parts(header)
        assert (len(parts) == 3) == bool(answer), header
        assert not answer or f"for (({'; '.join(part or '1' for part in parts)}))" in answer
    assert 50 < sum(map(bool, answers)) < 250


def test_configure_keeps_the_rest(sharith):
    variables, warnings = {"t": "007"}, []
    shell = sharith.Shell(variables, args=["5"], run_command=lambda text: "2", extglob=True)
    shell.declare("n", "1 + 1", integer=True)
    shell.declare("r", 3, readonly=True)
    twin = copy.copy(shell)
    shell.configure(nounset=True)
    shell.configure(on_warning=warnings.append, functions={"min": min})
    shell.assign("n", "n * r")
    assert shell.evaluate("min(n, 9) + $1 + $(two) + ${t##*(0)} + t[-1]") == 20
    assert (shell.variables is variables, warnings) == (True, ["t: bad array subscript"])
    for text, code in ("u", "unbound-variable"), ("r++", "readonly-variable"):
        with pytest.raises(sharith.ArithError) as caught:
            shell.evaluate(text)
        assert caught.value.code == code
    assert twin.evaluate("u") == 0
    shell.configure(nounset=False, run_command=None)
    with pytest.raises(sharith.ExpansionError, match="run_command"):
        shell.evaluate("u + $(two)")


@pytest.mark.parametrize(
    ("keywords", "kind"),
    [({"dialect": "zsh"}, ValueError), ({"nounsat": 1}, TypeError), ({"args": []}, TypeError)],
)
def test_a_refused_configure_changes_nothing(sharith, keywords, kind):
    shell = sharith.Shell()
    with pytest.raises(kind, match=next(iter(keywords))):
        shell.configure(nounset=True, **keywords)
    assert shell.evaluate("u") == 0


@pytest.mark.parametrize(("method", "texts"), [("test", ["f(), !u"]), ("let", ["f()", "!u"])])
def test_a_running_call_keeps_its_options(sharith, method, texts):
    shell = sharith.Shell(functions={"f": lambda: shell.configure(nounset=True) or 0})
    assert getattr(shell, method)(*texts) is True
    with pytest.raises(sharith.UnboundVariableError):
        getattr(shell, method)(*texts)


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
