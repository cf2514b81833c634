"""What users' programs rely on. What is taken from here needs an entry in the changelog."""

import copy
import importlib
import inspect
import pickle
import re
import typing
import weakref
from unittest import mock

import pytest

OPTIONS = "dialect='bash', overflow='wrap', nounset=False, readonly=False, max_work=None"
ALL_OPTIONS = f"expanded=False, {OPTIONS}, extglob=False, strict=False, functions=None"
ALL_OPTIONS += ", literal_keys=False"
RULE_OPTIONS = ALL_OPTIONS.replace("readonly=False", "readonly=None")
TEMPLATE_OPTIONS = f"{OPTIONS}, extglob=False, functions=None"
SIGNATURES = {
    "evaluate": f"text, variables=None, *, {RULE_OPTIONS}",
    "explain": f"text, variables=None, *, {RULE_OPTIONS}",
    "expand": f"text, variables=None, *, {TEMPLATE_OPTIONS}",
    "envsubst": "text, variables=None, *, only=None, extended=False, "
    + TEMPLATE_OPTIONS.replace("'wrap', nounset=False", "'raise', nounset=True"),
    "compile": f"text, *, {RULE_OPTIONS}",
    "parse": (
        "text, *, expanded=False, dialect='bash', overflow='wrap', strict=False, functions=None"
    ),
    "find_parts": "text, start=0",
    "Expression.evaluate": "self, variables=None",
    "Expression.evaluate_columns": (
        "self, columns, *, out=None, threads=None, variables=None, errors='raise'"
    ),
    "Expression.mask": "self, columns, *, threads=None, variables=None, errors='raise'",
    "Shell": f"variables=None, *, args=(), run_command=None, on_warning=None, {ALL_OPTIONS}",
    "Shell.configure": "self, **keywords",
    "Shell.evaluate": "self, text",
    "Shell.test": "self, text",
    "Shell.let": "self, *texts",
    "Shell.expand": "self, text",
    "Shell.evaluate_async": "self, text",
    "Shell.expand_async": "self, text",
    "Shell.assign": "self, name, value, *, append=False",
    "Shell.declare": "self, name, value=None, *, integer=None, readonly=None, nameref=None",
    "Store.get": "self, name",
    "Store.set": "self, name, value",
    "Store.array_kind": "self, name",
    "Store.get_element": "self, name, key",
    "Store.set_element": "self, name, key, value",
    "Store.keys": "self, name",
    "Store.last_index": "self, name",
    "Store.element_count": "self, name",
    "Store.new_array": "self, name, kind",
    "Store.attributes": "self, name",
    "Store.names": "self",
    "IndexedArray": "elements=(), /",
    "ArithError": "message, *, reason=None, expression='', token='', position=0",
    "ArithError.prefixed": "self, command",
    "ArithError.render": "self",
    "Explanation": (
        "*, text, expanded, grouping, steps, skipped, changes, notes, warnings, value, error"
    ),
    "tree.Node.walk": "self",
}
ATTRIBUTES = {
    "Expression": {"text", "reads", "writes", "notes"},
    "Shell": {"variables", "args"},
    "Store": set(),
    "ArithError": {"hint", "row", "code", "name", "in_subscript", "outcome"},
}
ERRORS = {
    "ArithSyntaxError",
    "DivisionByZeroError",
    "ArithOverflowError",
    "UnboundVariableError",
    "ReadonlyVariableError",
    "ExpansionError",
    "LimitError",
}
TYPES = {"Dialect", "Overflow", "Variables"}
NODES = {
    "Node": (),
    "Empty": (),
    "Number": ("value", "text"),
    "Variable": ("name", "subscript"),
    "Unary": ("operator", "operand"),
    "Increment": ("operator", "target", "prefix"),
    "Chain": ("operands", "operators"),
    "Conditional": ("condition", "then", "otherwise"),
    "Assignment": ("target", "operator", "value"),
    "Call": ("name", "arguments"),
    "Group": ("inner",),
    "Literal": ("text",),
    "Expansion": ("text",),
    "Word": ("parts",),
}
FLAGS = """-h --help -v -f --format --overflow --keep-going --json --posix --nounset --test --expand
    --explain --version --width --envsubst --extglob --strict --dialect --extended --variables
    --encoding --no-nounset -o --max-work"""


def find(sharith, path):
    found = sharith
    for name in path.split("."):
        found = getattr(found, name)
    return found


def test_names(sharith):
    expected = {path.split(".")[0] for path in SIGNATURES} | ERRORS | {"ArithWarning", "BACKEND"}
    expected |= TYPES
    assert set(sharith.__all__) == expected
    assert {name for name in dir(sharith) if name[0] != "_"} - {"compat"} == expected
    assert all(getattr(sharith, name).__doc__ for name in expected - TYPES)
    assert all(issubclass(getattr(sharith, name), sharith.ArithError) for name in ERRORS)
    for owner, attributes in ATTRIBUTES.items():
        methods = {path.partition(".")[2] for path in SIGNATURES if path.startswith(f"{owner}.")}
        assert {
            name for name in vars(find(sharith, owner)) if name[0] != "_"
        } == attributes | methods


@pytest.mark.parametrize("path", SIGNATURES)
def test_signatures(sharith, path):
    function = find(sharith, path)
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == f"({SIGNATURES[path]})"
    assert function.__doc__


def test_nodes(sharith):
    tree = sharith.tree
    assert {name: getattr(tree, name).__match_args__ for name in tree.__all__} == NODES


def test_flags(sharith):
    arguments = importlib.import_module("sharith._cli.arguments")
    assert {"-f", *arguments._parser()._option_string_actions} == set(FLAGS.split())
    assert set(FLAGS.split()) - set(re.findall(r"-[\w-]+", arguments.help_text())) == {
        "--help",
        "--nounset",
    }


def test_every_way_to_evaluate_takes_every_option(sharith):
    options = importlib.import_module("sharith._runtime.options")
    changed = {"dialect": "posix", "overflow": "raise", "max_work": 5, "functions": {"f": min}}
    for name, default in options.DEFAULT_KEYWORDS.items():
        for function in sharith.evaluate, sharith.compile, sharith.explain, sharith.Shell:
            follows_strict = name == "readonly" and function is not sharith.Shell
            expected = None if follows_strict else default
            assert inspect.signature(function).parameters[name].default == expected
        given = {name: changed.get(name, True)}
        stored = {"budget": 5} if name == "max_work" else given
        state = sharith.compile("1", **{"readonly": False} | given).__getstate__()
        assert state == {"text": "1", **stored}
        configured = sharith.Shell()
        configured.configure(**given)
        # C takes the first call, and Python the second.
        for shell in sharith.Shell({}, **given), sharith.Shell(None, **given), configured:
            assert shell.__getstate__()["_sharith_host"]["options"] == stored


@pytest.mark.parametrize("path", SIGNATURES)
def test_tools_can_see_the_types_and_the_source(sharith, path):
    found = find(sharith, path)
    function = found.__init__ if isinstance(found, type) else found
    assert set(typing.get_type_hints(function)) >= set(inspect.signature(function).parameters) - {
        "self"
    }
    if path != "ArithError":  # whose module has to be the public one, for tracebacks
        assert path.rpartition(".")[2] in inspect.getsource(found)


def test_the_accelerated_functions_pass_for_plain_ones(sharith):
    for function in sharith.evaluate, sharith.Shell.evaluate, sharith.Expression.evaluate:
        assert pickle.loads(pickle.dumps(function)) is function is copy.deepcopy(function)
        assert weakref.ref(function)() is function
        assert function.__name__ == "evaluate"
        assert "function" in repr(function)
    bound = pickle.loads(pickle.dumps(sharith.compile("x + 1").evaluate))
    assert (bound({"x": 1}), bound(variables={"x": 2}), bound()) == (2, 3, 1)
    assert list(inspect.signature(bound).parameters) == ["variables"]
    assert sharith.evaluate.__call__(text="x", variables={"x": 4}, nounset=1) == 4
    with pytest.raises(TypeError, match="unexpected keyword argument 'strcit'"):
        sharith.evaluate("1", strcit=True)
    with mock.patch.object(sharith.Shell, "evaluate", autospec=True, return_value=9) as patched:
        shell = sharith.Shell()
        assert shell.evaluate("1") == 9
    patched.assert_called_once_with(shell, "1")


def test_subclasses(sharith):
    class Logged(sharith.Shell):
        def __init__(self, log):
            super().__init__(args=[1], on_warning=log.append)

        def evaluate(self, text):
            return super().evaluate(text=text) + 1

    class Doubled(sharith.Expression):
        def evaluate(self, variables=None):
            return 2 * super().evaluate(variables)

    assert copy.deepcopy(Logged([])).evaluate("$1") == 2
    assert copy.copy(Doubled("x", nounset=True)).evaluate({"x": 4}) == 8
