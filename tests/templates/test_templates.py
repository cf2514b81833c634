"""envsubst, and long templates of both kinds."""

import pytest

VARIABLES = {"PORT": "80", "APP": "shop", "EMPTY": "", "N": "2", "TRICKY": "$APP \\ `a` }"}


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("\\\\files\\pub\\${APP}", "\\\\files\\pub\\shop"),
        ("$$APP $(echo $APP) `$APP` $[N]", "$shop $(echo shop) `shop` $[N]"),
        ("${{ $APP }} ${a.$APP} ${$APP", "${{ shop }} ${a.shop} ${shop"),
        ("$TRICKY$EMPTY$APPé", "$APP \\ `a` }shopé"),
        ("${UNSET:-a} ${EMPTY:-b} ${APP:-c} ${APP:+d} ${EMPTY:+e}.", "a b shop d ."),
        ("${UNSET:-\"a\" 'b' \\$APP ~ $1 `c`}", "\"a\" 'b' \\shop ~ $1 `c`"),
        ("${UNSET:-${EMPTY:-${APP}-$((N + 1))}}}", "shop-3}"),
        ("${UNSET:-$((${#APP}))} ${UNSET:-$((}", "4 $(("),
        ("${NEW:=$APP} $NEW $((N += 1)) $N", "shop shop 3 3"),
        ("${APP:-$((N = 9))} $N", "shop 2"),
        ("${APP} $((1 + $N", "shop $((1 + 2"),
        ('${APP:-{"a":1}} ${UNSET:-{"a":{"b":$N}}}', 'shop {"a":{"b":2}}'),
        ("$${APP:-/root} $$((1+2)) $$$((1+2)) $${APP}", "$${APP:-/root} $$((1+2)) $$3 $shop"),
        ("${APP:-$UNSET} ${EMPTY:+$UNSET} ${UNSET:+$UNSET} $((1 || UNSET))", "shop   1"),
        ("$((cd $APP) | wc) $(( $((1)) + (N)))", "$((cd shop) | wc) 3"),
    ],
)
def test_what_is_replaced(sharith, template, expected):
    assert sharith.envsubst(template, dict(VARIABLES)) == expected


def test_what_stays(sharith):
    text = "/new/$1 ${1} $@ $ ${} ${APP.b} ${{ APP }} ${APP + 1} ${APP[0].b} ${N@host} a\\\nb $"
    assert sharith.envsubst(text, VARIABLES) == text


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("${PORT} https://$host$request_uri", "80 https://$host$request_uri"),
        ("${host:-$PORT} ${PORT:-$host} ${N:+$PORT}", "${host:-80} 80 80"),
        ("${OWN:-$host} ${OWN:-${url:-http://${N}/}}.", "$host ${url:-http://2/}."),
        ("$((PORT + N)) $((PORT + $x)) $((1 + 0x1f))", "82 $((PORT + $x)) 32"),
        ("$((x = 1)) ${N:+$((a[N]))} $((${N:-x} + $PORT))", "$((x = 1)) $((a[N])) $((2 + 80))"),
        ("$(($1 + 1)) $(($# - 1)) $(($$ % 2)) $(( $(date +%s) - 60 )) $((`a` + N))", None),
        ("$((@DELAY@ * 2)) $((%N% + x)) $(({{ x }} + 1))", None),
        ("${host:latest} ${host[@]} ${#host} ${host:-x\n} ${host", None),
    ],
)
def test_only(sharith, template, expected):
    filled = sharith.envsubst(template, VARIABLES | {"host": "h"}, only=iter(["PORT", "N", "OWN"]))
    assert filled == (expected or template)


def test_no_variables_means_none(sharith, monkeypatch):
    monkeypatch.setenv("APP", "shop")
    assert sharith.envsubst("<${APP:-}>") == "<>"
    assert sharith.envsubst("$APP", VARIABLES, only=[]) == "$APP"


@pytest.mark.parametrize(
    ("only", "kind"), [("PORT", TypeError), (5, TypeError), ([5], TypeError), (["$A"], ValueError)]
)
def test_a_mistaken_list_of_names(sharith, only, kind):
    with pytest.raises(kind, match="only"):
        sharith.envsubst("", only=only)


@pytest.mark.parametrize(
    ("template", "options", "code"),
    [
        ("${UNSET:?set $APP}", {}, "parameter-not-set"),
        ("$UNSET", {}, "unbound-variable"),
        ("${UNSET:=1}", {"readonly": True}, "readonly-variable"),
        ("$((2**64))", {}, "overflow"),
        ("$((2**3))", {"dialect": "posix"}, "not-posix"),
        ("$(($(nproc)))", {}, "unsupported"),
        ("${U:-" * 1025 + "}" * 1025, {}, "too-deep"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors(sharith, template, options, code):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.envsubst(template, dict(VARIABLES), **options)
    assert caught.value.code == code


def test_options_reach_the_arithmetic(sharith):
    options = {"extglob": True, "functions": {"max": max}, "only": ["t"]}
    assert sharith.envsubst("$((2**64))", overflow="wrap") == "0"
    assert sharith.envsubst("$((max(${t##+(0)}, 1)))", {"t": "09"}, **options) == "9"


@pytest.fixture(params=["expand", "envsubst"])
def fill(request, sharith):
    return getattr(sharith, request.param)


@pytest.mark.parametrize("option", ["expanded", "strict", "literal_keys"])
def test_the_options_of_an_expression_are_refused(fill, option):
    with pytest.raises(TypeError, match=option):
        fill("$a", {"a": 1}, **{option: True})


def test_an_unset_name_under_nounset(sharith, fill):
    for _ in range(2):
        with pytest.raises(sharith.UnboundVariableError, match=r"b.*: unbound variable"):
            fill("$a $b", {"a": 1}, nounset=True)


def test_each_name_is_read_where_it_stands(sharith, fill):
    class Counter(sharith.Store):
        count = 0

        def get(self, name):
            self.count += 1
            return "n" if name == "ref" else self.count

        def set(self, name, value):
            raise AssertionError(name)

        def attributes(self, name):
            return "n" if name == "ref" else ""

    assert fill("$n ${n} ${n:-a} ${n:-a} $ref", Counter()) == "1 2 3 4 6"


def test_a_template_longer_than_a_value(fill):
    line = "x" * 1000 + " $a ${a} ${b:-c} $((a + 1))\n"
    assert fill(line * 2000, {"a": 1}) == ("x" * 1000 + " 1 1 c 2\n") * 2000


def test_the_budget_limits_plain_text(sharith, fill):
    for length, work in (1000, 1000), (900_000, 900_000):
        assert len(fill("x" * length, max_work=work)) == length
        with pytest.raises(sharith.LimitError, match="max_work"):
            fill("x" * length, max_work=work - 1)


@pytest.mark.parametrize("template", ["$long", "$((%s1))", "${u:-%s}", "${u:-$half$half$half}"])
def test_values_and_expansions_keep_their_limit(sharith, fill, template):
    variables = {"long": "x" * 1_000_001, "half": "x" * 500_000}
    with pytest.raises(sharith.LimitError, match="longer than 1,000,000"):
        fill(template.replace("%s", " " * 1_000_000), variables)


@pytest.mark.full
def test_the_longest_template(sharith, fill):
    text = "$a " + "x" * 49_999_997
    assert fill(text, {"a": "abc"}) == "abc" + text[2:]
    with pytest.raises(sharith.LimitError, match="template is longer than 50,000,000"):
        fill(text + "x")
    with pytest.raises(sharith.LimitError, match="filled template is longer than 60,000,000"):
        fill("$a" * 61, {"a": "x" * 1_000_000}, max_work=10**9)


@pytest.mark.full
@pytest.mark.parametrize("start", ["$((", "${a:-", "$(('", "${a:-$(( ", "${a ", "${a["])
def test_many_that_are_never_closed(sharith, start):
    assert sharith.envsubst(start * 50_000, nounset=False) == start * 50_000


@pytest.mark.full
def test_defaults_around_more_pairs_than_a_scan_remembers(sharith):
    text = "${a:-" * 50 + "$((1" + "+(1)" * 210_000 + "))" + "}" * 50
    assert sharith.expand(text, {"a": "7"}) == "7"
