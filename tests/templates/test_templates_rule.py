"""A template gives what was meant, or an error. The cases are model-written."""

import collections
import os
import random
import re
import subprocess
import traceback
import types

import pytest
from support.bash import program
from support.command import posix_only

VARIABLES = {"PORT": "80", "APP": "shop", "EMPTY": "", "MINUS": "-3", "ZERO": "0"}


@pytest.fixture
def failure(sharith):
    def failure(text, variables=VARIABLES, **options):
        with pytest.raises(sharith.ArithError) as caught:
            sharith.envsubst(text, variables, **options)
        return caught.value

    return failure


# Unset names


def test_one_error_has_each_unset_name_with_its_first_line(sharith, failure):
    text = "$APP ${a:-x} ${APP:-$unused}\n$((1/0)) $b\n$((c +\n$d + $((e)))) $b ${a:-$f} ${g:?}"
    error = failure(text)
    assert isinstance(error, sharith.UnboundVariableError)
    lines = {name: int(line) for name, line in re.findall(r"(\w+) \(line (\d)\)", str(error))}
    assert (error.name, lines) == ("b", {"b": 2, "c": 3, "d": 4, "e": 4, "f": 4, "g": 4})
    assert "${b:-}" in error.hint
    assert error.hint.endswith("only=['APP', 'a']")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("$((u * 2))", "write ${u:-0}."),
        ("$((PORT + True))", "write 1."),
        ("$((PORT and 1))", "&&"),
        ("${APP:localhost}", "write ${APP:-localhost}"),
        ("${APP:127.0.0.1}", "write ${APP:-127.0.0.1}"),
        ("${APP:8080}", "write ${APP:-8080}"),
        ("$((PORT.ZERO))", "pass it as a variable"),
    ],
)
def test_the_advice_fits_the_place(failure, text, advice):
    assert advice in failure(text, extended=True).hint


def test_the_authors_message_serves_for_its_name(failure):
    assert str(failure("${TOKEN:?ask for one} $TOKEN")) == "TOKEN: ask for one"


def test_a_function_never_gets_a_number_that_is_lacking(failure):
    calls = []
    error = failure("$((f(a) + f($b)))", functions={"f": calls.append})
    assert (str(error), calls) == ("a (line 1), b (line 1): unbound variable", [])


@pytest.mark.parametrize(
    "form",
    [
        *("${APP:latest}", "${APP[@]}", "${APP", "${APP x", '"${APP"}', "${APP-http://x}"),
        *("${APP:-x\n}", "${APP:-{}", "${#APP}", "${!APP}", "${APP^^}", "${APP@Q}"),
        "${PORT:-${APP%p}}",
    ],
)
def test_a_form_that_cannot_be_filled(sharith, failure, form):
    for only in None, ["APP", "PORT"]:
        error = failure(form, only=only)
        assert (error.code, error.name) == ("unsupported", "APP")
        assert re.search(r"extended=True.* a list", str(error))
    copy = "80" if form.startswith("${PORT") else form
    assert sharith.envsubst(form, VARIABLES, nounset=False) == copy
    assert sharith.envsubst(form, VARIABLES, only=["PORT"]) == copy


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("<$a${b}>", "<>"),
        ("i=$((i+1)) $((i + $PORT)) $(($i + 1))", "i=$((i+1)) $((i + 80)) $(( + 1))"),
        ("$(($1 + $PORT)) $((PORT[1])) $((${a.b}))", "$(($1 + 80)) $((PORT[1])) $((${a.b}))"),
        ("$((a = 1, b)) ${a:-none}", "$((a = 1, b)) none"),
        ("${u:-$((i + $((PORT + 1))))}", "$((i + 81))"),
    ],
)
def test_without_nounset(sharith, template, expected):
    assert sharith.envsubst(template, VARIABLES, nounset=False) == expected


# Values


@pytest.mark.parametrize("form", ["N", "$N", "${N}", "${N:-1}", "${U:-$N}", "${U:-N}", "${N%x}"])
@pytest.mark.parametrize(
    "value",
    ["TOKEN", "http", "2024-01-15", "017", "0x1f", "1.5", " 7", "+7", "-0", "16#ff", "7\u0667"],
)
def test_a_value_is_a_decimal_integer_and_is_not_shown(failure, form, value):
    error = failure(f"$(({form} + 1))", {"N": value, "TOKEN": "1"}, extended=True)
    assert (error.code, error.name) == ("not-decimal", "N")
    assert value not in error.render()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("10#$OCTAL + 16#$HEX + 0x$HEX", "518"),
        ("PORT-$MINUS", "83"),
        ("$MINUS ** 2", "9"),
        ("${MINUS}00 + ${PORT}00", "7700"),
        ("${ZERO}10 + $ZERO$PORT", "90"),
        ("${EMPTY:-PORT + 1} ${EMPTY:+* 2}", "81"),
        ("LEAST + 0 * $LEAST", str(-(2**63))),
    ],
)
def test_numbers(sharith, formula, expected):
    variables = VARIABLES | {"OCTAL": "08", "HEX": "ff", "LEAST": -(2**63)}
    assert sharith.envsubst(f"$(({formula}))", variables) == expected


@pytest.mark.parametrize(
    ("formula", "code"),
    [
        *[(each, "not-decimal") for each in ("EMPTY", "$EMPTY", "16#$APP", "10#$MINUS")],
        *[(each, "not-decimal") for each in ("A$PORT", "5 $MINUS", "5$MINUS", "10#$EMPTY")],
        *[(each, "not-decimal") for each in ("0$PORT", "${U:-0}$PORT", "9 - ${U:-} - 1")],
        *[(each, "overflow") for each in ("HUGE", "$HUGE", "16#$HUGE", "PORT << 60")],
        *[(each, "unsupported") for each in ("PORT[0]", "${PORT[0]}", "${!APP}", "${!P*}")],
    ],
)
def test_what_is_no_number(failure, formula, code):
    assert failure(f"$(({formula}))", VARIABLES | {"HUGE": 10**30, "A80": 1}).code == code


@pytest.mark.parametrize(
    "formula", ["$PIN / ZERO", "$PIN * 1.5", "$PIN ** $PIN", "$PIN ? 1", "$PIN $PIN"]
)
def test_no_error_shows_a_value(failure, formula):
    error = failure(f"$(({formula}))", VARIABLES | {"PIN": "735911"})
    assert error.expression == formula
    shown = error.render(), repr(vars(error)), *traceback.format_exception(error, limit=0)
    assert "735911" not in "".join(shown)


def test_the_variables_never_change(sharith, monkeypatch):
    monkeypatch.setenv("PORT", "80")
    for variables in os.environ, {"PORT": "80"}, types.MappingProxyType({"PORT": 80}):
        before = dict(variables)
        assert sharith.envsubst("${X_:=d} $X_ $((++PORT)) $PORT", variables) == "d d 81 81"
        assert dict(variables) == before


@pytest.mark.parametrize("form", ["$a", "${a:-x}", "$((a))"])
def test_a_value_is_text_or_an_integer(sharith, form):
    for value in [1], {"0": 1}, sharith.IndexedArray({0: 1}), 1.5:
        with pytest.raises(TypeError, match="a: a template takes a str or an int"):
            sharith.envsubst(form, {"a": value})
    assert sharith.envsubst(form, {"a": True}) == "1"
    assert sharith.envsubst(form, {"a": -5}) == "-5"


def test_a_large_integer_gives_its_digits(sharith):
    assert sharith.envsubst("$a ${a:-x}", {"a": 2**64}) == f"{2**64} {2**64}"
    with pytest.raises(sharith.LimitError, match="a: Python prints no int so long"):
        sharith.envsubst("$a", {"a": 10**5000})


@pytest.mark.parametrize("value", ["4K", "1e3", "1 000", "x y", "1.5\r", "08"])
@pytest.mark.parametrize("form", ["n++", "$n + 1", "10#$n", '"$n" == "a b"', "${n:-0} * 1.5"])
def test_no_hint_advises_what_a_template_refuses(sharith, form, value):
    for fill in sharith.expand, sharith.envsubst:
        for dialect in "bash", "posix":
            try:
                fill(f"$(({form} + 1 / 0))", {"n": value}, dialect=dialect)
            except sharith.ArithError as error:
                hint = error.hint or ""
            assert not re.search(r"\$\((?!\()|\[\[? |first run", hint)


# Properties

OURS, OTHERS = ["A", "N", "U"], ["S", "own"]
PIECES = [
    *"$${}}\\`\"'()-+#:[]!1 \n",
    *("${", "$((", "))", ":-", ":+", ":=", "10#", "~", "/"),
    *[form % name for name in OURS + OTHERS for form in ("%s", "$%s", "${%s}", "${%s", "$((%s")],
]


def generated_texts(seed, count):
    source = random.Random(seed)
    return ["".join(source.choices(PIECES, k=source.randint(1, 9))) for _ in range(count)]


def outcome(sharith, text, variables, **options):
    try:
        return sharith.envsubst(text, variables, **options)
    except sharith.ArithError as error:
        return error


@pytest.mark.parametrize("value", ["S", "$S", "${S}", "a[S]", "S+1", "7"])
def test_nothing_outside_the_list_is_read(sharith, value):
    class Watched(collections.UserDict):
        def __contains__(self, name):
            asked.add(name)
            return super().__contains__(name)

    asked, source = set(), random.Random(value)
    for text in generated_texts(value, 400):
        options = {"extended": source.random() < 0.5, "nounset": source.random() < 0.5}
        listed = {"A": value, "N": "2"}
        variables = listed | {"S": "9", "own": "8", "HOME": "/", "IFS": ":"}
        seen = [
            outcome(sharith, text, each, only=OURS, **options)
            for each in (listed, variables, Watched(variables))
        ]
        assert len(set(map(str, seen))) == 1, text
    assert asked == set(OURS)


def gnu_outputs(texts, variables, only):
    names = [] if only is None else [" ".join(f"${name}" for name in only)]
    stdin = "\x1e".join(texts).encode()
    output = subprocess.check_output([program("envsubst"), *names], input=stdin, env=variables)
    return output.decode().split("\x1e")


@posix_only
@pytest.mark.parametrize("nounset", [True, False])
@pytest.mark.parametrize("only", [None, OURS])
def test_gnus_bytes_apart_from_our_forms(sharith, only, nounset):
    variables = {"A": "a$N", "N": "2", "S": "9"}
    names = "|".join(only or [r"[A-Za-z_]\w*"])
    our_form = re.compile(rf"\$\(\(|\$\{{(?:{names}):[-=?+]")
    texts, kinds = generated_texts(1, 3000), collections.Counter()
    for text, expected in zip(texts, gnu_outputs(texts, variables, only), strict=True):
        filled = outcome(sharith, text, variables, only=only, nounset=nounset)
        form = our_form.search(text)
        if not isinstance(filled, str):
            assert nounset or form, text
        elif not form:
            assert filled == expected, text
        else:
            assert filled.startswith(re.split(r"\$", text)[0]), text
        kinds[type(filled) is str and filled == expected] += 1
    assert kinds[True] > 500


@posix_only
@pytest.mark.parametrize("only", [None, OURS])
def test_our_forms_leave_the_text_around_them_to_gnu(sharith, only):
    variables = {"A": "a", "N": "2", "U": "", "S": "9", "own": "o"}
    forms = {"${U:-{$N}}": "{2}", "$((N * $N))": "4", "${A:+${U:-x}}": "x", "${A:?}": "a"}
    source = random.Random(2)
    pairs = [
        (before, after)
        for before, after in zip(generated_texts(3, 1500), generated_texts(4, 1500), strict=True)
        if not re.search(r"\$\(\(|:[-=?+]", before + " " + after)
    ]
    outputs = gnu_outputs([f"{before} \x1f {after}" for before, after in pairs], variables, only)
    for (before, after), output in zip(pairs, outputs, strict=True):
        form = source.choice(list(forms))
        filled = sharith.envsubst(f"{before} {form} {after}", variables, only=only, nounset=False)
        assert filled == output.replace("\x1f", forms[form])


@pytest.mark.parametrize("extended", [False, True])
def test_the_list_in_a_hint_leaves_no_name_unset(sharith, extended):
    variables, count = {"A": "1", "N": "2"}, 0
    for text in generated_texts(5, 1500):
        error = outcome(sharith, text, variables, extended=extended)
        if isinstance(error, sharith.UnboundVariableError):
            only = re.findall(r"'(\w+)'", error.hint.partition("only=")[2])
            again = outcome(sharith, text, variables, only=only, extended=extended)
            assert not isinstance(again, sharith.UnboundVariableError), text
            count += 1
    assert count > 300
