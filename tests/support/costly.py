"""Searches for the texts that take the most time for each unit of work.

    python -m tests.support.costly BACKEND SECONDS [SEED]

It times the known shapes, then random ones and their mutations, under a small budget. The slowest
are timed again under the default budget. It fails if one takes over 8 s. Run nothing beside it.
"""

import contextlib
import dataclasses
import random
import resource
import signal
import sys
import time

from . import backends

MOST_SECONDS = 8
DEFAULT_BUDGET, SMALL_BUDGET = 2_500_000, 125_000
SAMPLE = 8  # formulas are timed on that share of a budget
RETIMED = 20
LONGEST_TEXT = 999_000

NAMES = "u e n s w long wide amp slash a hollow sparse gaps m p r 1 @ *".split()  # noqa: SIM905
NAMES += ["a[@]", "a[*]", "a[-1]", "hollow[@]", "sparse[@]", "gaps[@]", "m[@]", "m[$long]", "a[i]"]
PATTERNS = r"""? * 1 *1 1* [!a] [[:alpha:]] *[!a]?[!b]* $long $w $amp "$s" $pattern $nested ?(x)
    *(1) +(1|11) !(1) *(!(1)1) @(1*2|1) *(?(1)?(1))2 \1 $((i++)) *$((i++)) [ [$w]""".split()  # noqa: SIM905
WORDS = ["", "1", "&", "$amp", "$slash", "$long", "$u", '""', "${u:-}", "$((i++))", "~"]
OPERATORS = [
    *("", "@Q", "@E", "@U", "@u", "@a", ":1", ": -1", ":i:1", ":0:0", "^^", ",", "~~"),
    *(":-WORD", ":+WORD", "-WORD", "#PATTERN", "##PATTERN", "%PATTERN", "%%PATTERN", "^^PATTERN"),
    *("/PATTERN/WORD", "//PATTERN/WORD", "/#PATTERN/WORD", "/%PATTERN/WORD"),
]
EXPANSIONS = ["$u", "$n", "$1", "$@", "$#", "$r", "$((1))", "$[n]", "$(($n))", '""', "\\1", "'1'"]
EXPANSIONS += ["${!v*}", "${!a[@]}", "${!m[@]}", "${!sparse[@]}", "${b[i++]=}", "$((1+$((i++))))"]
FORMULAS = r"""1 n u s r !n (n) n++ x=1 i++ a[0] a[-1] a[-99999] a[] a[i++]=1 sparse[++i]=1
    sparse[-1] sparse[--j]=1 hollow[-1] m[k] m[k]++ m['k'] m[$n] a[$n] a["0"] a[a[0]] r++ f() f(1)
    1/1 3**62 64#@ n?1:0 ~~~n heavy many[i++%count] a[$long+$((i++))]""".split()  # noqa: SIM905
PLACES = ["text", "value", "new value", "template"]


@dataclasses.dataclass(frozen=True)
class Shape:
    """`pieces` are repeated in that `place`, and the long variables have that `size`."""

    pieces: tuple
    place: str = "value"
    size: int = 1000
    repeats: int = 20


FORMULA = Shape(("v1",), size=1, repeats=0)
REPORTED = [
    Shape(("${long//?(x)/$amp}",), size=100_000, repeats=1),
    Shape(("${long//?(x)/$amp}",), size=3000, repeats=1),
    Shape(("sparse[++i]=" * 17 + "sparse[-1]",), repeats=1),
    Shape(("sparse[--j]=1", "${sparse[@]:0:1}"), repeats=1),
    Shape(("${s#*[a]?}",), repeats=3000),
    Shape(("${s#*[a]?}",), "text"),
    Shape(("$(($n))",), "text"),
    Shape(("heavy",), size=300_000, repeats=1),
    Shape(("many[i++%count]",), size=100, repeats=1),
    Shape(("many[i++%count]",), size=10_000, repeats=1),
]
KNOWN = [
    *REPORTED,
    *[Shape((piece,), place) for piece in EXPANSIONS for place in PLACES],
    *[Shape((piece,), place) for piece in FORMULAS for place in PLACES[:2]],
]


def variables_of(sharith, shape):
    size, count = shape.size, min(3_000_000 // shape.size, 100_000)
    short = min(size, 100_000)
    variables = {"e": "", "n": 0, "s": "12", "w": "1" * 60, "i": 0, "j": 2**40, "p": "a[0]"}
    variables |= {"long": "0" * size, "amp": "&" * size, "slash": "\\&" * short, "HOME": "1"}
    variables |= {"wide": "".join(map(chr, range(256, 256 + min(size, 50_000)))), "IFS": ""}
    variables |= {"pattern": "*[!a]" * min(size, 2000), "heavy": "1+" * size + "1"}
    variables["nested"] = "@(" * min(size, 2000) + "1" + ")" * min(size, 2000)
    variables |= {"a": [""] * short, "hollow": [1] + [None] * short, "gaps": [1, *[None] * 60] * 99}
    variables["sparse"] = sharith.IndexedArray((n * 7919 % 2**20, 0) for n in range(short))
    variables["m"] = dict.fromkeys(map(str, range(short)), 0)
    if "many" in str(shape.pieces):
        variables |= {"many": ["1+" * (size // 2) + str(n) for n in range(count)], "count": count}
    return variables | {f"v{n}": f"v{n + 1}+v{n + 1}" for n in range(60)} | {"v60": 1}


def _as_formula(pieces):
    """What an expansion gives goes into a key, where it can do no harm."""
    is_text = [piece[0] in "$\"'\\" for piece in pieces]
    key = "".join(piece for piece, each in zip(pieces, is_text, strict=True) if each)
    formulas = [piece for piece, each in zip(pieces, is_text, strict=True) if not each]
    return ",".join([*formulas, f"m[k{key}]"] if key else formulas)


def _numbered(pieces, count):
    """No two edits are alike, so that none is cached."""
    return [piece.replace("[a]", f"[a{n}]") for n in range(count) for piece in pieces]


def text_of(shape, variables, budget):
    if shape.place in ("text", "template"):
        length = LONGEST_TEXT * budget // DEFAULT_BUDGET * (5 if shape.place == "template" else 1)
        pieces = _numbered(shape.pieces, length // sum(len(each) + 1 for each in shape.pieces))
        while len(text := _as_formula(pieces)) > length:
            pieces = pieces[: len(pieces) * 9 // 10]
        if shape.place == "text":
            return text
        return "".join(piece if piece[0] == "$" else f"$(({piece}))" for piece in pieces)
    if shape.repeats:
        variables["v60"] = _as_formula(_numbered(shape.pieces, shape.repeats))
        if shape.place == "new value":
            variables |= {
                "body": variables["v60"],
                "v60": "a[$((${body/\\[k/[k$((i++))},$((i++)),0))]",
            }
    return "v0"


class TimeOutError(Exception):
    pass


def _time_out(*_):
    raise TimeOutError


def seconds(sharith, shape, budget, patience):
    variables = variables_of(sharith, shape)
    text = text_of(shape, variables, budget)
    options = {"max_work": budget, "extglob": True, "functions": {"f": lambda *_: 0}}
    shell = sharith.Shell(variables, args=[""] * min(shape.size, 9999), on_warning=len, **options)
    shell.declare("r", "n", nameref=True)
    backends.clear_caches()
    start = time.process_time()
    signal.setitimer(signal.ITIMER_REAL, patience)
    with contextlib.suppress(sharith.ArithError, TimeOutError):
        shell.expand(text) if shape.place == "template" else shell.evaluate(text)
    signal.setitimer(signal.ITIMER_REAL, 0)
    return time.process_time() - start


def _piece(source):
    if source.random() < 0.3:
        return source.choice(source.choice([FORMULAS, EXPANSIONS]))
    operator = source.choice(OPERATORS).replace("PATTERN", source.choice(PATTERNS))
    prefix = source.choice(["", "", "", "", "!", "" if operator else "#"])
    return f"${{{prefix}{source.choice(NAMES)}{operator.replace('WORD', source.choice(WORDS))}}}"


def mutated(shape, source):
    changes = [
        {"pieces": (_piece(source),)},
        {"pieces": (*shape.pieces[-1:], _piece(source))},
        {"place": source.choice(PLACES)},
        {"size": source.choice([1, 10, 100, 1000, 10_000, 100_000])},
        {"repeats": source.choice([1, 20, 3000])},
    ]
    return dataclasses.replace(shape, **source.choice(changes))


class Scale:
    """Times formulas beside each shape, as the machine's speed may drift."""

    def __init__(self, sharith, fallback):
        self.sharith, self.fallback = sharith, fallback
        self.variables = variables_of(fallback, FORMULA)

    def formulas(self, budget):
        start = time.process_time()
        with contextlib.suppress(self.fallback.LimitError):
            self.fallback.evaluate("v0", self.variables, max_work=budget // SAMPLE)
        return (time.process_time() - start) * SAMPLE

    def ratio(self, shape, budget):
        before = self.formulas(budget)
        taken = seconds(self.sharith, shape, budget, 20 * before)
        return 2 * taken / (before + self.formulas(budget))


def search(scale, duration, source):
    """The slowest shape for each choice of pieces, with the slowest first."""
    ratios = {shape: scale.ratio(shape, SMALL_BUDGET) for shape in KNOWN}
    end = time.monotonic() + duration
    while time.monotonic() < end:
        if source.random() < 0.3:
            shape = mutated(source.choice(sorted(ratios, key=ratios.get)[-30:]), source)
        else:
            shape = mutated(mutated(Shape((_piece(source),)), source), source)
        if shape not in ratios:
            ratios[shape] = scale.ratio(shape, SMALL_BUDGET)
    print(f"{len(ratios):,} shapes")
    slowest = {shape.pieces: shape for shape in sorted(ratios, key=ratios.get)}
    return sorted(slowest.values(), key=ratios.get, reverse=True)


def main(backend, duration, seed="1"):
    resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
    signal.signal(signal.SIGALRM, _time_out)
    with backends.backend("python") as fallback, contextlib.suppress(fallback.LimitError):
        fallback.evaluate("v", {"v": "v"})  # so that it has loaded all that it needs
    with backends.backend(backend) as sharith:
        scale, worst = Scale(sharith, fallback), 0
        print(f"Formulas on the fallback take {scale.formulas(DEFAULT_BUDGET):.1f} s")
        slowest = search(scale, float(duration), random.Random(int(seed)))
        for shape in dict.fromkeys([*slowest[:RETIMED], *REPORTED]):
            taken = seconds(sharith, shape, DEFAULT_BUDGET, 5 * MOST_SECONDS)
            if taken > MOST_SECONDS:  # which may be noise
                taken = min(taken, seconds(sharith, shape, DEFAULT_BUDGET, 5 * MOST_SECONDS))
            print(f"{taken:5.1f} s  {shape}", flush=True)
            worst = max(worst, taken)
    return worst > MOST_SECONDS


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
