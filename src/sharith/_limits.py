"""The limits that make untrusted text safe. Nesting is the engine's: codes.MAX_NESTING.

csrc/evaluator/state.h repeats those that the C evaluator needs.
"""

MAX_LENGTH = 1_000_000
"""Characters in an expression or a value, before and after expansion. It bounds memory."""

MAX_TEMPLATE_LENGTH = 50_000_000
"""Characters in a template. Each expansion in it, and what that gives, is within MAX_LENGTH."""

MAX_FILLED_LENGTH = 60_000_000
"""The longest template, and all that the default budget can add to it."""

MAX_OPEN_EVALUATIONS = 1024
"""Bash's own limit on a variable that names a variable."""

DEFAULT_MAX_WORK = 10_000_000
"""A unit is about one character handled. This allows any flat text, yet runs out in seconds."""

ALWAYS_CHECKED_LENGTH = 10_000
"""`compile` and `explain` look at so short a text even if its budget could never pay for it."""

GRACE = 1_000_000
"""The surcharges that a call is let off. No price may rise, as what fitted a release's budget has
to fit for ever. So what proves slower than its price gets a surcharge, which still bounds the time.
"""

# The work of each of these, besides the characters that it handles.
EVALUATION_COST = 32
CALL_COST = 32
EXPANSION_COST = 1
ELEMENT_COST = 1

# A unit may take about 0.3 microseconds on the fallback. tests/support/costly.py checks these.
EXPANSION_SURCHARGE = 7
NAME_SURCHARGE = 4  # in its place, for a plain name in a template
OPERATOR_SURCHARGE = 16  # of an expansion
ELEMENT_SURCHARGE = 3
SUBSCRIPT_SURCHARGE = 28  # given back if it turns out to cost an evaluation
NAMEREF_SURCHARGE = 10
FORMULA_SURCHARGE = 25  # for a text that has been expanded
FORMULA_CHARACTER_SURCHARGE = 2  # as that text may be a new one each time

FREE_READING = 20_000
"""Until a call has done so much work, it keeps no count of the texts that it has read."""

LONGEST_NUMBER = 20
"""The characters of so short a result are a surcharge, as evaluating them costs work again."""

PLACES_COUNTED_PER_UNIT = 4
"""Of a list or a dict, which has to be searched for None."""
