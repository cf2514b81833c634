"""Cases at the very edge of a shortcut, where a slip of one would go unseen by generated ones."""

import pytest


def error_of(sharith, call, *arguments, **keywords):
    with pytest.raises(sharith.ArithError) as caught:
        call(*arguments, **keywords)
    return caught.value


def test_digits_after_a_base_may_overflow(sharith):
    for digits in "9" * 18, "0" + "9" * 18, str(2**63 - 1):
        assert sharith.evaluate("10#$x+0", {"x": digits}, overflow="raise") == int(digits)
    for digits in str(2**63), "9" * 19:
        error = error_of(sharith, sharith.evaluate, "10#$x+0", {"x": digits}, overflow="raise")
        assert error.code == "overflow"
        assert sharith.evaluate("10#$x+0", {"x": digits}) == int(digits) - 2**64


@pytest.mark.parametrize(("links", "value"), [(8, 7), (9, 0)])
@pytest.mark.parametrize("text", ["r0", "${r0:-0}"])
def test_a_chain_of_namerefs_has_at_most_eight_links(sharith, links, value, text):
    shell = sharith.Shell({f"r{links}": 7})
    for link in range(links):
        shell.declare(f"r{link}", f"r{link + 1}", nameref=True)
    assert shell.evaluate(text) == value


@pytest.mark.parametrize(
    ("text", "held", "shown"), [("r = 2", 1, "x"), ("r = 2", [1], "r"), ("r[0] = 2", [1], "r")]
)
def test_the_error_for_a_nameref_to_a_readonly_variable(sharith, text, held, shown):
    shell = sharith.Shell({"x": held})
    shell.declare("x", readonly=True)
    shell.declare("r", "x", nameref=True)
    error = error_of(sharith, shell.evaluate, text)
    assert (str(error), error.name) == (f"{shown}: readonly variable", "x")


@pytest.mark.parametrize("last", [7, "7"])
def test_the_last_name_of_a_chain_opens_an_evaluation_too(sharith, last):
    def chain(names):
        return {f"v{n}": f"v{n + 1}" for n in range(names - 1)} | {f"v{names - 1}": last}

    assert sharith.evaluate("v0", chain(1023)) == 7
    assert error_of(sharith, sharith.evaluate, "v0", chain(1024)).code == "recursion"


def test_a_negative_length_may_reach_the_offset_and_no_further(sharith):
    assert sharith.evaluate("0${x:1:-1}", {"x": 12}) == 0
    error = error_of(sharith, sharith.evaluate, "0${x:2:-1}", {"x": 12})
    assert str(error) == "-1: substring expression < 0"
