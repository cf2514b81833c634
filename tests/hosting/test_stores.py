"""Stores and mappings that do more than hold values."""

import asyncio
import collections
import contextlib
import gc
import itertools
import re
import weakref
from collections import Counter

import pytest
from support.recording import recording_store

VARIABLES = {"x": 1, "f": "a[x] + y", "a": [1, 2], "m": {"k": 1}, "k": "k", "r": "x"}
EVERYTHING = "x += f + a[-1] + ${#a[@]} + ${a[$x]:-0} + m[$k]++ + r + $r + ${#m[k]}, a[2] = $?0"


SCALARS = "x[0] + x[1] + ${#x[0]} + ${#n[0]} + ${m[$x]:-0} + s + a[-1]++ + (m = 1, x[-1] = 2)"
CALLING = [
    (EVERYTHING, {"nounset": True}),
    (EVERYTHING, {}),
    (SCALARS, {}),
    ("x + a[$x] + m[$k] + a[-1]", {"strict": True}),
]


@pytest.mark.parametrize(("text", "options"), CALLING)
def test_an_exception_passes_through_from_any_call(sharith, text, options):
    def shell_failing_at(count):
        class Log(list):
            def append(self, call):
                if len(self) == count:
                    raise error
                super().append(call)

        store = recording_store(sharith, VARIABLES | {"?": 0, "y": 0}, {"r": "n"})
        store.log = Log()
        return sharith.Shell(store, **options)

    error, sound = KeyError("the host's own"), shell_failing_at(-1)
    sound.evaluate(text)
    assert len(sound.variables.log) > len(text) / 3
    for count in range(len(sound.variables.log)):
        with pytest.raises(KeyError) as caught:
            shell_failing_at(count).evaluate(text)
        assert caught.value is error


@pytest.mark.parametrize(("text", "options"), CALLING)
@pytest.mark.parametrize("base", [dict, collections.UserDict])
def test_an_exception_passes_through_from_a_mapping_or_a_value(sharith, base, text, options):
    def counted(method):
        def call(*arguments):
            if next(calls) == failing:
                raise error
            return method(*arguments)

        return call

    def watched(kind):
        names = "__getitem__", "__setitem__", "__contains__"
        return type("Watched", (kind,), {name: counted(getattr(kind, name)) for name in names})

    class Number:
        __index__ = counted(lambda self: 1)

    error = OSError("the host's own")
    for count in itertools.count():
        failing, calls = -1, itertools.count()
        values = {"x": Number(), "m": watched(dict)(k=Number()), "a": [1, 2], "?": 0, "y": 0}
        shell = sharith.Shell(watched(base)(VARIABLES | values), **options)
        shell.declare("r", "x", nameref=True)
        failing, calls = count, itertools.count()
        try:
            shell.evaluate(text)
        except OSError as caught:
            assert caught is error
        else:
            break
    assert next(calls) == count > 8  # so none was swallowed


@pytest.mark.parametrize("method", ["attributes", "array_kind", "last_index", "element_count"])
def test_an_exception_passes_through_from_an_odd_answer(sharith, method):
    def fail(*_):
        raise OSError("the host's own")

    class Answer:
        __bool__ = __contains__ = __index__ = __lt__ = __add__ = __radd__ = __str__ = fail

    for broken in property(fail), lambda self, name: Answer():
        store = recording_store(sharith, VARIABLES)
        setattr(type(store), method, broken)
        with pytest.raises(OSError, match="own"):
            sharith.evaluate("x = a[-1] + ${#a[@]}", store)


@pytest.mark.parametrize("name", ["__getitem__", "__contains__"])
@pytest.mark.parametrize("base", [dict, collections.UserDict])
def test_a_class_that_hides_a_method_gives_its_error_or_the_value(sharith, base, name):
    class Hiding(type(base)):
        def __getattribute__(cls, wanted):
            if wanted == name and is_hiding:
                raise OSError("the host's own")
            return super().__getattribute__(wanted)

    is_hiding = False
    kind = Hiding("Hidden", (base,), {})
    is_hiding = True
    for variables in kind(m={"k": 3}), {"m": kind(k=3) if base is dict else {"k": 3}}:
        try:
            outcome = sharith.evaluate("m[k]", variables)
        except OSError as error:
            outcome = str(error)
        assert outcome in (3, "the host's own")


def test_an_arith_error_of_the_host_is_not_touched(sharith):
    class Nested(sharith.Store):
        set = None

        def get(self, name):
            return "a[inner]" if name == "outer" else sharith.evaluate("1 / 0")

    with pytest.raises(sharith.DivisionByZeroError) as caught:
        sharith.evaluate("outer", Nested())
    assert (caught.value.name, caught.value.in_subscript) == (None, False)


def test_each_read_reaches_the_store(sharith):
    class Counter(sharith.Store):
        set, count = None, 0

        def get(self, name):
            self.count += 1
            return self.count

    assert sharith.evaluate("RANDOM * 100 + RANDOM * 10 + $RANDOM", Counter()) == 231


@pytest.mark.parametrize(
    "text", ["r[0]", "r[i]", "r[$i]", "r[i++]", "r[1], r[0]", "to_r", "to_r[i]"]
)
def test_nounset_adds_no_read_of_a_variable_that_is_set(sharith, text):
    store = recording_store(sharith, {"r": 7, "i": 0, "to_r": "r"}, {"to_r": "n"})
    assert sharith.evaluate(text, store, nounset=True) == 7
    assert store.log.count(("get", "r")) == max(1, len(re.findall(r"\br\[", text)))


USES = [
    lambda shell: shell.evaluate("x = 5, x + 1"),
    lambda shell: shell.evaluate("$x + a[-1]++ + ${#a[@]} + x[0]"),
    lambda shell: shell.evaluate("y = 1, ${#a[*]} + ${a[@]:0:1} + ${!x*}"),
    lambda shell: shell.expand("$x ${y:=1} ${!a[@]}"),
    lambda shell: shell.assign("x", "1", append=True),
    lambda shell: shell.declare("b", [1], integer=True),
]


def test_a_coroutine_from_any_method_is_refused(sharith):
    """Each call that a use makes gives one in turn. None may be left to warn when it is freed."""
    refused = set()
    for use in USES:
        honest = recording_store(sharith, {"x": 1, "a": [1, 2]})
        use(sharith.Shell(honest))
        for method, count in Counter(call[0] for call in honest.log).items():
            for turn in range(count):
                store = recording_store(sharith, {"x": 1, "a": [1, 2]})
                coroutine = asyncio.sleep(0)
                answers = [getattr(store, method)] * turn + [lambda *_, given=coroutine: given]
                setattr(store, method, lambda *given, answers=answers: answers.pop(0)(*given))
                with pytest.raises(TypeError, match=rf"{method}\(\) returned a coroutine"):
                    use(sharith.Shell(store))
                assert coroutine.cr_frame is None
                refused.add(method)
    assert refused == {name for name in vars(sharith.Store) if name[0] != "_"}


def test_a_method_on_the_instance_counts(sharith):
    class Plain(sharith.Store):
        get = set = {"x": 1}.get

    store = Plain()
    assert sharith.evaluate("x++", store) == 1
    store.attributes = lambda name: {"r"}
    with pytest.raises(sharith.ReadonlyVariableError):
        sharith.evaluate("x++", store)


def test_element_count_spares_the_keys(sharith):
    for has_shortcuts, last_call in (True, "element_count"), (False, "keys"):
        store = recording_store(sharith, VARIABLES, has_shortcuts=has_shortcuts)
        assert sharith.evaluate("${#a[@]}", store) == 2
        assert store.log[-1] == (last_call, "a")


@pytest.mark.parametrize("text", ["x + v + x", "a[v] + x + 3", "x + (a[v] += 1) + x - 1", "$v + x"])
def test_a_value_may_change_the_variables_as_it_is_read(sharith, text):
    class Meddler:
        def __index__(self):
            variables["a"].clear()
            variables.clear()
            variables["x"] = 7
            return 0

    variables = {"x": 3, "v": Meddler(), "a": [5]}
    assert sharith.evaluate(text, variables) == (7 if "$" in text else 10)


def test_a_store_may_change_its_shell(sharith):
    class Shifting(sharith.Store):
        set = None

        def get(self, name):
            shell.args = []
            shell.declare("other", readonly=True)
            return 1

    shell = sharith.Shell(Shifting(), args=["5" * 9])
    assert shell.evaluate("$1 + $x") == 555555556
    assert shell.evaluate("$#") == 0


@pytest.mark.parametrize("text", ["x = lock()", "x = $(lock)", "x = v", "x = $v"])
def test_a_first_declaration_holds_within_the_call_that_makes_it(sharith, text):
    class Locking:
        def __index__(self):
            return lock()

    def lock():
        shell.declare("x", readonly=True)
        return 5

    hooks = {"functions": {"lock": lock}, "run_command": lambda command: str(lock())}
    shell = sharith.Shell({"x": 1, "v": Locking()}, **hooks)
    with pytest.raises(sharith.ReadonlyVariableError):
        shell.evaluate(text)
    assert shell.variables["x"] == 1


def test_a_store_that_calls_itself_for_ever(sharith):
    class Endless(sharith.Store):
        set = None

        def get(self, name):
            return sharith.evaluate("${x:-1}", self)

    with pytest.raises(RecursionError):
        sharith.evaluate("x", Endless())


def test_no_assignment_is_taken_back(sharith):
    seen = []

    class Watcher:
        def __index__(self):
            seen.append(variables["x"])
            return 0

    variables = {"x": 0, "w": Watcher()}
    assert sharith.evaluate("x++, w, x++, w, x", variables) == 2
    assert seen == [1, 2]


def test_a_subclass_of_dict_keeps_its_own_methods(sharith):
    class Upper(dict):
        def __setitem__(self, name, value):
            super().__setitem__(name, str(value))

    class Hiding(collections.defaultdict):
        def __contains__(self, name):
            return name != "secret" and super().__contains__(name)

    variables = Upper(x=1, m=Upper(), hidden=Hiding(int, secret=5, open=2))
    assert sharith.evaluate("x++, m[k] = x, hidden[secret] + hidden[open]", variables) == 2
    assert (variables["x"], variables["m"]) == ("2", {"k": "2"})
    assert sharith.evaluate("secret + open + unset", variables["hidden"]) == 2
    assert list(variables["hidden"]) == ["secret", "open"]


def test_a_chain_map_is_read_in_order_and_written_at_its_front(sharith):
    inner, outer = {"x": 1, "hidden": None}, {"x": 10, "y": 20, "hidden": 5}
    chain = collections.ChainMap(inner, outer, collections.UserDict(z=300))
    assert sharith.evaluate("x + y++ + z + hidden + unset", chain) == 321
    assert (inner["y"], outer["y"]) == (21, 20)
    assert sharith.evaluate("x + unset", collections.ChainMap(inner, outer)) == 1


def test_subclasses_of_the_arrays(sharith):
    variables = {
        "a": type("Items", (list,), {})([1, 2]),
        "b": type("Sparse", (sharith.IndexedArray,), {})({3: 4}),
        "m": collections.Counter(k=5),
    }
    text = "a[2] = a[-1], b[4] = b[-1], m[j]++, a[2] + b[4] + m[j] + ${#a[@]}${#b[@]}${#m[@]}"
    assert sharith.evaluate(text, variables) == 2 + 4 + 1 + 211


@pytest.mark.parametrize(
    "text", ["x", "$x + ${x%1}", "v[0] / 0", "${x:=1} + ${!x}", "1 +", "a[-9]"]
)
def test_no_call_keeps_the_variables_alive(sharith, text):
    class Variables(dict):
        pass

    variables = Variables(x=21, v="x")
    alive, errors = weakref.ref(variables), []
    rule = sharith.compile("x")
    gc.disable()
    try:
        for _ in range(3):
            rule.evaluate(variables)
            try:
                sharith.Shell(variables, on_warning=len).evaluate(text)
            except sharith.ArithError as error:
                errors.append(error.with_traceback(None))
        del variables
        assert alive() is None
    finally:
        gc.enable()


def test_a_shell_in_a_cycle_is_collected(sharith):
    variables = {}
    variables["shell"] = sharith.Shell(variables, functions={"f": variables.get})
    variables["rule"] = sharith.compile("f()", functions={"f": variables.__len__})
    alive = [weakref.ref(each) for each in variables.values()]
    with contextlib.suppress(TypeError):
        variables["shell"].evaluate("shell")
    del variables
    gc.collect()
    assert [each() for each in alive] == [None, None]


def test_a_store_that_leads_straight_back(sharith):
    store = recording_store(sharith, {})
    store.get = sharith.Shell(store).evaluate
    with pytest.raises(RecursionError):
        store.get("x")
