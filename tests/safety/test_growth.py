"""What must not grow with the size of an array, or with the number of texts."""

import gc
import random
import tracemalloc

import pytest
from support import backends
from support.recording import BUILTINS

SIZE = 20_000


def test_counting_and_slicing_do_not_depend_on_the_size(sharith):
    sparse = sharith.IndexedArray((n * 1000, n) for n in range(SIZE))
    shell = sharith.Shell({"sparse": sparse, "dense": [*range(SIZE)], "i": 7000}, max_work=300)
    assert shell.evaluate("${#sparse[@]} + sparse[-1]") == 2 * SIZE - 1
    assert (
        shell.expand("${sparse[@]:i+1:2} ${dense[@]:i:2} ${dense[@]: -1}") == "8 9 7000 7001 19999"
    )


def test_a_slice_crosses_a_long_gap(sharith):
    assert sharith.expand("${a[@]:1:2}", {"a": [0, *[None] * 500, 1, *[None] * 500, 2, 3]}) == "1 2"


def test_a_dict_is_counted_without_its_keys_costing(sharith):
    keys = dict.fromkeys((f"{n:036}" for n in range(300_000)), 1) | {"unset": None}
    assert sharith.evaluate("${#m[@]}", {"m": keys}) == 300_000
    with pytest.raises(TypeError, match="key of type int"):
        sharith.evaluate("${#m[@]}", {"m": {"a": 1, 2: 2}})


def test_the_end_of_an_indexed_array_is_reached_without_comparing_the_rest(sharith):
    class Index(int):
        comparisons = 0

        def __lt__(self, other):
            Index.comparisons += 1
            return int(self) < int(other)

    array = sharith.IndexedArray()
    array._sharith_elements.update((Index(n), n) for n in range(2000))
    for last in reversed(range(1000, 2000)):
        assert sharith.evaluate("a[5000] = 1, a[-1]", {"a": array}) == 1
        del array[5000], array[last]
    assert 0 < Index.comparisons < 100 * 1000


def test_an_indexed_array_keeps_its_order_through_any_changes(sharith):
    source, array, model = random.Random(1), sharith.IndexedArray(), {}
    for step in range(3000):
        for index in source.sample(range(60), source.choice([1, 1, 1, 25])):
            if source.random() < 0.5:
                model[index] = sharith.evaluate(f"a[{index}] = {step}", {"a": array})
            else:
                assert array.pop(index, None) == model.pop(index, None)
        if source.random() < 0.3 and model:
            assert list(array) == sorted(model)
            assert sharith.evaluate("a[-1]", {"a": array}) == model[max(model)]
            assert array.popitem() == (min(model), model.pop(min(model)))


def test_empty_elements_cost_work(sharith):
    text = "".join(f"${{a[{n}]=}}" for n in range(200)) + "${a[*]//?}" * 600
    with pytest.raises(sharith.LimitError, match="max_work"):
        sharith.evaluate(text, {"IFS": ""}, max_work=200 * 600 * 3)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("${a[*]}", 7 * 500),
        ("${#a[@]} + ${#m[@]}", 1000),
        ("+".join(["$n"] * 800), 5600),
        ("+".join(["f"] * 200), 1600),
        ("${line##* } + ${line//[!0-9]/}", 24),
    ],
    ids=lambda each: str(each)[:20],
)
def test_ordinary_text_fits_a_small_budget(sharith, text, value):
    variables = {"a": [7] * 500, "m": dict.fromkeys(map(str, range(500)), 1), "IFS": "+"}
    variables |= {"n": 7, "f": "n + 1", "line": "word " * 100 + "12"}
    assert sharith.evaluate(text, variables, max_work=10_000) == value


def bytes_kept(call, form, count):
    """After the call has had so many texts of that form."""
    variables = {"a": 1, "x": 5}
    call(form.format(0, 0), variables)
    backends.clear_caches()
    tracemalloc.start()
    for n in range(1, count):
        call(form.format(n, n), variables)
    gc.collect()
    used = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return used


def held_bytes():
    import sharith

    in_c = backends.c_evaluator()
    return sharith._engine.cache._held + (in_c.cache_size() if in_c else 0)


@pytest.mark.full
@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("qty >= 10 ? price * qty * 9 / 10 + {} : price * qty", {}),
        ("qty * qty * toll[$land] / 100 + band[$qty] * ${{fee:-1}} + {}", {"strict": True}),
        ("max(qty * toll['NL'], min(qty, 50)) + {}", {"strict": True, "functions": BUILTINS}),
    ],
    ids=["plain", "look-ups", "calls"],
)
def test_the_caches_hold_20_000_rules(sharith, form, options):
    texts = [form.format(n).ljust(60) for n in range(20_000)]
    record = {"qty": 1, "land": "NL", "toll": {"NL": 4}, "band": [3, 5]}
    backends.clear_caches()
    sizes = []
    filling = texts if options else texts * 2  # C keeps a plain text from its second sight
    for text in filling + texts[::10]:
        sharith.evaluate(text, record, **options)
        sizes.append(held_bytes())
    assert sizes[-1] > 20_000 * 500
    assert len(set(sizes[len(filling) - 1 :])) == 1


@pytest.mark.full
@pytest.mark.parametrize(
    "form",
    ["{} + name_{}" + "+!!!1" * 100, "{} + ${{x%[{}]}}" + "+${{x%[0]}}" * 3],
    ids=["operators", "expansions"],
)
def test_the_caches_stay_bounded_and_do_not_empty(sharith, form):
    backends.clear_caches()
    sizes = []
    while sum(size > 15_000_000 for size in sizes) < (4000 if sharith.BACKEND == "c" else 1200):
        for _ in range(2):
            sharith.evaluate(form.format(len(sizes), len(sizes)), {"x": 1})
        sizes.append(held_bytes())
    assert max(sizes) <= 60_000_000
    assert min(sizes[-300:]) > 0.95 * max(sizes) > 35_000_000


@pytest.mark.full
@pytest.mark.parametrize(
    "form",
    [
        "qty * {} + price_{} / 3",
        "$a + ${{b[{}]:-{}}}",
        "${{x%[{}]}}+{}",
        "$((x+{}))+${{x:{}:a}}+$a$a",
    ],
)
def test_the_python_caches_do_not_underrate_their_entries(form):
    with backends.backend("python") as sharith:
        assert bytes_kept(sharith.evaluate, form, 500) <= 1.1 * held_bytes()


@pytest.mark.full
@pytest.mark.parametrize(
    "form", ["é{} $a ${{b}}", "{}$((a*{}+1))${{u:-$a}}${{x:1:2}}", "${{x%[{}]}}"]
)
def test_the_caches_do_not_underrate_a_template(sharith, form):
    assert bytes_kept(sharith.expand, form, 300) <= 1.1 * held_bytes()
