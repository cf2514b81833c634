"""envsubst(extended=True). The cases are model-written."""

import itertools
import random

import pytest
from support.bash import run_bash
from support.outcomes import Case

VARIABLES = {"v": "1", "app": "my-shop.tar.gz", "empty": "", "n": "2", "tricky": "$$ $v {'}"}


@pytest.fixture
def fill(sharith):
    def fill(text, **options):
        return sharith.envsubst(text, dict(VARIABLES), extended=True, **options)

    return fill


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("${u-a} ${empty-b} ${empty+c} ${u+d} ${empty?e} ${u=f} $u", "a  c   f f"),
        (
            "${app^^} ${app:0:n} ${app%%.*} ${#app} ${app/-/_}",
            "MY-SHOP.TAR.GZ my my-shop 14 my_shop.tar.gz",
        ),
        ("${v:-${w-x}} ${u:-${w-x}} ${u-${app##*.}}", "1 x gz"),
        ("$$ $$v $${v} $$$v $$$$ $$((1)) ${u-$$v}", "$ $v ${v} $1 $$ $((1)) $v"),
        ("$tricky ${u-$tricky}", "$$ $v {'} $$ $v {'}"),
        ('${u:-{"a":{"b":$v}}} ${v:-{"a":1}}.', '{"a":{"b":1}} 1.'),
        ("${u-\"a\" 'b' \\$v ~ $1 `c` it's}", "\"a\" 'b' \\1 ~ $1 `c` it's"),
        ("${u-$${v}} ${u-${a.b}} ${u-${{ x }}}", "${v} ${a.b} ${{ x }}"),
        ("${app/./'*'} ${app#\"*\"} ${app%\\.gz}", "my-shop*tar.gz my-shop.tar.gz my-shop.tar"),
        ("${v/1/$$} ${v/1/$1} ${v/1/$(b)} ${v/1/`c`} ${v/1/$}", "$ $1 $(b) `c` $"),
        ("${v/1/${1}} ${v/1/${a.b}} ${v/1/${{ x }}}", "${1} ${a.b} ${{ x }}"),
        ("${u-a\n{\n}}", "a\n{\n}"),
        ("${u-" + "{" * 5000 + "}" * 5001, "{" * 5000 + "}" * 5000),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_replaced(fill, template, expected):
    assert fill(template) == expected


def test_what_stays(fill):
    text = "\\\\a\\\n `b` $(c) $1 ${1} ${1-a} $@ ${{ x }} ${a.b} ${#} ${v@x} ${vé-b} $"
    assert fill(text) == text


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("${app%%.*} ${u-a} ${#u} ${u:0:1} $$u $$app", "my-shop ${u-a} ${#u} ${u:0:1} $u $app"),
        (
            "${app/shop/bar} ${app/shop/$u} ${app/shop/${u}$n} ${app:n:1}",
            "my-bar.tar.gz my-$u.tar.gz my-${u}2.tar.gz -",
        ),
        ("${u-$n} ${n+{$u}} ${n+{$n}} ${u-$$}", "${u-2} {$u} {2} ${u-$}"),
    ],
)
def test_only(fill, template, expected):
    assert fill(template, only=["app", "n"]) == expected


@pytest.mark.parametrize(
    ("template", "options", "code"),
    [
        ("${u?not set}", {}, "parameter-not-set"),
        ("${u^^}", {}, "unbound-variable"),
        ("${u=1}", {"readonly": True}, "readonly-variable"),
        ("${v:0:-5}", {}, "negative-length"),
        ("$(($$n + 1))", {}, "operand-expected"),
        ("${app:$$n}", {}, "operand-expected"),
        ("${v@P}", {}, "unsupported"),
        ("${n:8080}", {}, "unsupported"),
        ("${n:1}", {}, "unsupported"),
        ("${env:v}", {}, "unbound-variable"),
        ("${app:latest}", {}, "unbound-variable"),
        ("${app:v}", {"only": ["app"]}, "unsupported"),
        ("${app:$1}", {}, "unsupported"),
        ("${app:tricky}", {}, "not-decimal"),
        ("${app/a/$((tricky))}", {}, "not-decimal"),
        ("${v/1/${!n}}", {}, "unsupported"),
        ("${!v} ${v[0]}", {}, "unsupported"),
        ("${u-{ ${v} ${app#", {}, "unsupported"),
        ("${v^^}", {"dialect": "posix"}, "not-posix"),
        ("${u-{" * 1025 + "}}" * 1025, {}, "too-deep"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors(sharith, fill, template, options, code):
    with pytest.raises(sharith.ArithError) as caught:
        fill(template, **options)
    assert caught.value.code == code


def test_the_kinds_do_not_share_a_cache(sharith):
    for _, only in itertools.product(range(4), [None, ["v"]]):
        assert sharith.envsubst("$$v ${v-b}", VARIABLES, only=only, nounset=False) == "$1 ${v-b}"
        assert sharith.envsubst("$$v ${v-b}", VARIABLES, only=only, extended=True) == "$v 1"


def test_doubled_dollars_keep_any_text(sharith):
    source = random.Random(1)
    pieces = [*"$$${}\\`'\"(:-#é\n", "${v", "$((", "))", "v"]
    for _ in range(300):
        text = "".join(source.choices(pieces, k=12))
        only = source.choice([None, [], ["v"]])
        doubled = text.replace("$", "$$")
        assert sharith.envsubst(doubled, VARIABLES, only=only, extended=True) == text


def _endings():
    for operator in "-=?+":
        for colon, word in itertools.product(["", ":"], ["a b", "$n", "${u-c}", "${app%.*}"]):
            yield colon + operator + word
    patterns = ["", "*.", ".*", "[a-m]", "?", "'*'", '"$n"', "\\.", "${u:-m}", "$((n - 1))"]
    for operator in ["#", "##", "%", "%%", "^", "^^", ",", ",,", "~", "~~"]:
        yield from (operator + pattern for pattern in patterns)
    for operator, pattern in itertools.product(["/", "//", "/#", "/%"], patterns):
        yield from (operator + pattern + end for end in ["", "/<&>", "/$n", "/'a b'"])
    yield from [":1", ": -3", ":n:3", ":0:-1", ":$n:${#v}", "::1", ":20", ":1/0"]
    yield from (f"@{letter}" for letter in "QEaUuL")


PAST_THE_END = ["${v:1}", "${v:n:3}", "${v:$n:${#v}}", "${v:20}", "${app:20}", "${tricky:20}"]


def test_each_operator_against_bash(sharith):
    names = ["v", "app", "empty", "tricky", "u"]
    texts = [f"${{{name}{ending}}}" for name in names for ending in _endings()]
    texts += [f"${{#{name}}}" for name in names]
    # In double quotes, as bash 5.2's here-documents fail on arithmetic in a pattern.
    steps = [{"steps": [("__", text, "quotes")]} for text in texts]
    cases = [Case([("expand", ["<$__>"], each)], VARIABLES, [], {}) for each in steps]
    for text, expected in zip(texts, run_bash(cases), strict=True):
        try:
            outcome = [sharith.envsubst(f"<{text}>", VARIABLES, extended=True, nounset=False)], None
        except sharith.ArithError as error:
            outcome = [], str(error)
        if text in PAST_THE_END:
            assert (expected.results, outcome) == (
                ["<>"],
                ([f"<{text}>".replace("$n:${#v}", "2:1")], None),
            )
        else:
            assert outcome == (expected.results, expected.error), text


@pytest.mark.full
@pytest.mark.parametrize("start", ["${a-{", "${a#", "${a:", "${a/'", "${a-${b%", "${#" + "a" * 20])
def test_many_that_are_never_closed(fill, start):
    assert fill(start * 50_000, nounset=False) == start * 50_000
