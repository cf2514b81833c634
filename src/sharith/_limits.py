"""The limits that make untrusted text safe. Nesting is the engine's: codes.MAX_NESTING.

csrc/evaluator/state.h repeats those that the C evaluator needs.
"""

MAX_LENGTH = 1_000_000
"""Characters in an expression or a value, before and after expansion. It bounds memory."""

MAX_RULE_LENGTH = 200_000
"""Characters in a strict rule, whose check takes several times the memory and time of a run."""

MAX_TEMPLATE_LENGTH = 50_000_000
"""Characters in a template. Each expansion in it, and what that gives, is within MAX_LENGTH."""

MAX_FILLED_LENGTH = 60_000_000
"""Characters in a filled template."""

MAX_OPEN_EVALUATIONS = 1024
"""Bash's own limit on a variable that names a variable."""

DEFAULT_MAX_WORK = 2_500_000
"""It allows any flat text, yet runs out in seconds. tests/support/costly.py checks the prices."""

WORK_PER_TEMPLATE_CHARACTER = 8
"""The default budget of a long template."""

ALWAYS_CHECKED_LENGTH = 10_000
"""`compile` and `explain` look at so short a text even if its budget could never pay for it."""

STEP_COST = 3
"""Beside 1 for each character. docs/safety.md says what a step is."""

PATTERN_COST = 16
"""Beside what the matcher counts."""

PLACES_COUNTED_PER_UNIT = 4
"""Of a list or a dict, which has to be searched for None."""


def reading_cost(text: str) -> int:
    """Of a text that has to be expanded. Parsing is most of that, so it is paid for first."""
    openers = '$"[{:' if "{" in text else '$"['
    return len(text) + STEP_COST * (sum(map(text.count, openers)) + 2 * text.count("$(("))
