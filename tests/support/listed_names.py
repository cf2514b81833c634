"""Checks that a strict rule reaches only the names that it lists. A test and atheris use it."""

import contextlib
import copy

from .recording import recording_store

FUNCTIONS = {"min": lambda *numbers: min(numbers, default=0)}
VARIABLES = {"t": [0, 1, 1], "m": {"k": 1, "0": 0}, "x": 1, "neg": -1, "base": 16, "word": "secret"}
VARIABLES |= {"secret": 0, "sec": 0, "ret": 0, "min": 0}

PIECES = [
    *"tmx01",
    *("secret", "sec", "ret", "min", "neg", "t[", "t[", "m[", "secret[", "]", "]", "]"),
    *("$x", "$neg", "${base}", "$word", '"$x"', "$secret", "$sec"),
    *"\"\"''\\\\#@~()+-,=?:!*. é",
    *("\\$x", "\\$sec\\ret", "' $x '", "t[t[", "]]"),
    *("${", "${x", "${secret", "${t[", ":-1}", ":--1}", "${ret:-1}"),
    *("++", "--", "+=", "&&", "()", "min(", "10#", "0x", "'k'", "['secret']", "']'", '"]"', "\\]"),
]


def hostile_text(source):
    """Mostly a sound subscript with some damage, as most other texts are refused or fail early."""

    def formula(depth):
        if depth <= 0:
            return source.choice(
                ["x", "$x", "$neg", *["secret"] * 3, '"sec"ret', "sec\\ret", "'k'"]
            )
        inner = formula(depth - 1)
        forms = [f"t[{inner}]", f"m[{inner}]", f"min({inner})", f'"{inner}"', f"t[{inner}]++"]
        forms.append(f"${{{source.choice('tm')}[{inner}]:-0}}")
        return source.choice([*forms, f"{inner}+{formula(depth - 1)}", f"{inner}-$neg"])

    subscript = formula(source.randint(0, 3)) if source.random() < 0.8 else ""
    for _ in range(source.randint(0, 3 if subscript else 8)):
        at = source.choice([source.randint(0, len(subscript)), len(subscript), 0])
        subscript = subscript[:at] + source.choice(PIECES) + subscript[at:]
    return f"{source.choice('ttm')}[{subscript}]{source.choice(['', '', '=1', '++'])}"


def check_listed_names(sharith, text, **options):
    """Gives the names that the store was asked for, or None if the text is refused."""
    try:
        rule = sharith.compile(text, **{"strict": True, "readonly": False} | options)
    except sharith.ArithError:
        return None
    store = recording_store(sharith, copy.deepcopy(VARIABLES))
    with contextlib.suppress(sharith.ArithError):
        rule.evaluate(store)
    asked = {name for _, name, *_ in store.log}
    assigned = {name for method, name, *_ in store.log if method.startswith("set")}
    assert asked <= rule.reads | rule.writes, (text, options)
    assert assigned <= rule.writes, (text, options)
    return asked
