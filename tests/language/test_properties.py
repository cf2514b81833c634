import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import generator
from support.agreement import check_agreement

PIECES = [
    *generator.STRAYS,
    *"()[]{}$#'\"\\` \n\0\ud800\x0e",
    *("${", "$((", "))", "$x", "a[", "m[", "y", "0", "1", ":-", "10#", "9223372036854775808"),
]
valid = st.builds(lambda seed: generator.Expansions(seed).text(3), st.integers())
texts = valid | st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=8)
integers = st.sampled_from(generator.EDGES) | st.integers()
scalars = st.none() | st.booleans() | integers | integers.map(str) | texts
values = scalars | st.lists(scalars, max_size=3) | st.dictionaries(st.sampled_from("0xk"), scalars)
options = st.fixed_dictionaries(
    {},
    optional={
        "expanded": st.booleans(),
        "dialect": st.just("posix"),
        "overflow": st.just("raise"),
        "nounset": st.booleans(),
        "readonly": st.booleans(),
        "strict": st.booleans(),
        "functions": st.just({"x": lambda *numbers: len(numbers)}),
        "max_work": st.integers(1, 400),
    },
)


@pytest.mark.full
@settings(derandomize=True, database=None, max_examples=1000, deadline=None)
@given(texts, st.dictionaries(st.sampled_from("xyvaim"), values), options)
def test_back_ends_fast_paths_and_caches_agree(text, variables, options):
    check_agreement(text, variables, options)
