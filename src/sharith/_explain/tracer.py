"""Evaluates a text under observation, and puts its explanation together."""

from __future__ import annotations

from .._engine import codes
from .._engine.programs import program_for
from .._errors.classes import ArithError
from .._errors.faults import check_affordable
from .._errors.frames import Frame
from .._evaluator.evaluator import Evaluator
from .._expansion import needs_expansion
from .._int64 import wrap
from .._runtime.context import Context
from .._runtime.options import Options
from .._variables.mappings import as_store
from .explanation import Explanation
from .outline import Outline
from .overlay import Overlay
from .recorder import Recorder
from .surprises import WRAPS


def explain_text(text: str, variables: object, options: Options) -> Explanation:
    flags, max_work, functions = options
    warnings: list[str] = []
    context = Context(options.with_flags(flags | codes.TRACED), warnings.append)
    overlay, recorder = Overlay(as_store(variables, context)), Recorder(functions)
    evaluator = Evaluator(context, overlay)
    evaluator.observer = recorder
    value = error = None
    try:
        check_affordable(text, max_work)
        if flags & codes.EXPANDED or not needs_expansion(text):
            recorder.whole = Frame(text, own_text=text)
        value = evaluator.finish(evaluator.text(text))
    except ArithError as raised:
        error = raised
    whole, outline = recorder.whole, recorder.whole_outline
    if whole and not outline:  # it was refused, or is a number that needed no program
        program = program_for(whole.text, context.flags, functions, whole.own_text)
        outline = Outline(whole, program, functions, is_grouped=True)
    too_large = {} if flags & codes.CHECKED else overlay.too_large
    wraps = [f"the value of {name} {WRAPS} {wrap(number)}" for name, number in too_large.items()]
    return Explanation(
        text=text,
        expanded=whole.text if whole else None,
        grouping=outline.grouping if outline else None,
        steps=tuple(recorder.steps),
        skipped=tuple(recorder.skipped),
        changes=overlay.changes(),
        notes=(*wraps, *recorder.remarks),
        warnings=tuple(warnings),
        value=value,
        error=error,
    )
