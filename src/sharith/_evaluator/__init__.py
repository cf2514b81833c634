"""Evaluates text: in C where csrc/evaluator/ was built, and else with its twin in here."""

from typing import TYPE_CHECKING

from .._engine import EVALUATES_IN_C

if not TYPE_CHECKING and EVALUATES_IN_C:
    from .native import (
        Host,
        Prepared,
        accelerated,
        check_stack,
        evaluate_in_host,
        evaluate_text,
        fill_in_host,
        fill_plainly,
        fill_text,
    )
else:
    from .entries import (
        accelerated,
        check_stack,
        evaluate_in_host,
        evaluate_text,
        fill_in_host,
    )
    from .host import Host
    from .prepared import Prepared
    from .prepared_templates import fill_plainly, fill_text

__all__ = [
    "Host",
    "Prepared",
    "accelerated",
    "check_stack",
    "evaluate_in_host",
    "evaluate_text",
    "fill_in_host",
    "fill_plainly",
    "fill_text",
]
