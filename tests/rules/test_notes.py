"""`Expression.notes`, on model-written rules."""

import inspect
import json
import pickle
import re

import pytest
from support import generator
from support.project import DATA

FUNCTIONS = {
    "min": min,
    "max": max,
    "abs": abs,
    "sum": sum,
    "pow": pow,
    "clamp": lambda x, low, high: x,
}
RECORD = {"price": 250, "years": 3, "tier": 1, "date": 20240301, "vat": 21, "a": [1, 2]}
SLIPS = {
    "price * (1 + 21/100)": "as in x * 21 / 100",
    "15/100 * price": "as in x * 15 / 100",
    "price / 100 * 21": "write price * 21 / 100",
    "price * (vat / 100)": "write price * vat / 100",
    "price % 7 * (vat % 9 / 100)": "write price % 7 * (vat % 9) / 100",
    "price *= vat/100": "write price = price * vat / 100",
    "(vat + 100)/100 * price": "write (vat + 100) * price / 100",
    "price/100*21 + tier % 100": "write price * 21 / 100",
    "(" + "price + " * 20 + "1) / 100 * 21": "write a * 21 / 100",
    "price * (vat/100 + 1)": "as in x * (100 + rate) / 100",
    "price * vat% - 5": "write x * vat / 100",
    "2 == tier || 3": "write 2 == tier || 3 == tier",
    "tier != 2 || 3": "write tier != 2 && tier != 3",
    "vat && tier == 2 || -1": "write tier == 2 || tier == -1",
    "tier == 2 || 3 && vat": "write tier == 2 || tier == 3",
    "min(price, -1,500,200 * tier)": "write 1500200",
    "min(price,1,500)": "write 1500",
    "price / years * 100": "write price * 100 / years",
    "price / 3 * 2": "write price * 2 / 3",
    "3/2 * price": "write 3 * price / 2",
    "price * (1 - vat/1000)": "as in x * (1000 - rate) / 1000",
    "price * 10% - 5": "write x * 10 / 100",
    "price + 15% vat": "write x * 15 / 100",
    "price * 2^years": "the power operator is **",
    "tier == 2 || 3": "write tier == 2 || tier == 3",
    "tier == 1 || tier == 2 || 3": "write tier == 2 || tier == 3",
    "tier != 2 && 3": "write tier != 2 && tier != 3",
    "tier == (2 || 3)": "as in x == 2 || x == 3",
    "date > 2024-12-31": "such as 20241231",
    "date > 2024/1/5": "such as 20240105",
    "date > 12/31/2024": "such as YYYYMMDD",
    "min(price, 1,500)": "write 1500",
    "clamp(price, 1,500)": "write 1500",
    "~tier && price": "logical not is !",
    "(~tier) ? 1 : 2": "logical not is !",
    "(~(tier > 1))": "logical not is !",
    "~tier | (price > 1)": "logical not is !",
    "a[tier * (1/2)]": "as in x * 1 / 2",
    "0 && -2**2 + a": "write -(2**2)",
    "1 << 2 + tier": "add parentheses",
}
BAD_CALLS = {
    "min(price)": "write min(a, b)",
    "abs(price, 1)": "write abs({})".format(*inspect.signature(abs).parameters),
    "clamp(price)": "write clamp(x, low, high)",
    "pow(price)": "write pow(base, exp)",
    "sum(price, 1)": "add with +",
}
WORKING = """size / 8 * 8; n % 10; a ^ b; flags & ~mask; (n + 2) / 3 * 4; t / 100 * 60 + t % 100
    price * 21 / 100; i / width * height; 100 / 4 * x; (x + step - 1) / step * step; n / 2 * (n + 1)
    weight / 500 * fee; min(x*2,100); (grams + 999) / 1000 * fee
    year / 100 + 1; 1 + year / 100; x > 1 && 1; a || b; max(0, 100); clamp(x,1,500); 1920 - 20 - 40
    min(x, 1, 500); ~mask; a & ~(b > 1); x%-1; 7 / 2; x - 1 - 2; n%10; price * (100 + vat) / 100"""


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("text", SLIPS)
def test_a_slip_has_one_note_that_explain_gives_too(sharith, text, strict):
    options = {"strict": strict, "readonly": False, "functions": FUNCTIONS}
    explanation = sharith.explain(text, RECORD, **options)
    if strict and isinstance(explanation.error, sharith.ArithSyntaxError):  # it cannot be meant
        assert SLIPS[text] in explanation.error.hint
        return
    (note,) = sharith.compile(text, **options).notes
    assert SLIPS[text] in note
    assert note in explanation.notes


@pytest.mark.parametrize("text", BAD_CALLS)
def test_a_call_that_fails_on_each_record(sharith, text):
    rule = sharith.compile(text, functions=FUNCTIONS)
    (note,) = rule.notes
    assert note.endswith(BAD_CALLS[text])
    with pytest.raises(TypeError):
        rule.evaluate(RECORD)


@pytest.mark.parametrize(
    ("text", "meant"), [("price / 100 * 21", 52), ("price * (vat/100)", 52), ("tier == 2 || 3", 0)]
)
def test_what_a_note_says_to_write_gives_what_was_meant(sharith, text, meant):
    mended = sharith.compile(sharith.compile(text).notes[0].partition("write ")[2])
    assert (mended.evaluate(RECORD), mended.notes) == (meant, ())


def test_working_code_gets_none(sharith):
    texts = re.split(r"[;\n]", WORKING)
    for name in "workloads.json", "other_workloads.json":
        texts += re.findall(r'"expr": ("(?:[^"\\]|\\.)*")', (DATA / name).read_text())
    texts = [json.loads(text) if text[0] == '"' else text for text in texts]
    assert len(texts) > 60
    noted = {text: sharith.compile(text, functions=FUNCTIONS).notes for text in texts}
    assert {text: notes for text, notes in noted.items() if notes} == {}


def test_expansions_count_as_names(sharith):
    notes = sharith.compile("10#$p / 100 * ${r:-1} + $((1/2)) + ${a[2^10]} + $a ^ $b").notes
    assert [note.partition(",")[0] for note in notes] == [
        "in 10#$p / 100 * ${r:-1}",
        "in 1/2",
        "in 2^10",
    ]
    assert sharith.explain("$a / $b", {"a": 0, "b": 2}).notes == ()
    (note,) = sharith.compile("rate[$c] / 100 * 21", strict=True).notes
    assert note.endswith("write rate[$c] * 21 / 100")


@pytest.mark.parametrize("kind", ["Arithmetic", "Expansions", "Calls"])
def test_any_text_has_notes_that_need_no_variables(sharith, kind):
    source, count = getattr(generator, kind)(seed=6), 0
    for text in (source.text(3) for _ in range(400)):
        try:
            rule = sharith.compile(text, functions=FUNCTIONS)
        except sharith.ArithError:
            continue
        assert all(type(note) is str for note in rule.notes)
        if kind == "Arithmetic" and rule.notes:
            assert set(rule.notes) <= set(sharith.explain(text).notes), text
        count += bool(rule.notes)
    assert count > 20


def test_a_loaded_rule_has_its_notes(sharith):
    rule = pickle.loads(pickle.dumps(sharith.compile("1/2")))
    assert len(rule.notes) == 1
    with pytest.raises(AttributeError):
        rule.notes = ()


def test_two_messages_have_a_fix_that_works(sharith):
    (note,) = sharith.explain("x % n", {"x": -7, "n": 3}).notes
    assert sharith.evaluate(note.partition("write ")[2], {"x": -7, "n": 3}) == 2
    rule, bits = sharith.compile("flags >> 63 & 1", strict=True), 2**63 + 1
    with pytest.raises(sharith.ArithOverflowError) as caught:
        rule.evaluate({"flags": bits})
    assert "field of bits, subtract 2**64" in caught.value.hint
    assert rule.evaluate({"flags": bits - 2**64}) == 1
