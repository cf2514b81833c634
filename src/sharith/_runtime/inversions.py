"""Finds what a `~` applies to. Under `strict` that may be no bool, as in pandas' `~vip`."""

from .._engine import codes, compile_program
from .._engine.cache import Cache
from .._engine.notes import Note, stream_notes

_FILLED_HOLES = dict.fromkeys(range(codes.FIRST_HOLE, codes.FIRST_HOLE + codes.MAX_HOLES), "1")


def _passed_on(note: Note) -> list[Note]:
    """The operands whose being truths would make this node one."""
    if note.kind == codes.NODE_CONDITIONAL:
        return list(note.operands[1:])
    return list(note.operands) if note.token in ("(", "&", "|", "^") else []


def _places(skeleton: str) -> frozenset[int]:
    text = skeleton.translate(_FILLED_HOLES)
    program = compile_program(text, codes.STRICT | codes.TRACED, len(text))
    remaining = [note.operands[0] for note in stream_notes(program, text) if note.token == "~"]
    places = set()
    while remaining:
        note = remaining.pop()
        remaining += _passed_on(note)
        if note.kind in (codes.NODE_VARIABLE, codes.NODE_CALL):
            places.add(note.at + len("${") if note.token.startswith("${") else note.at)
    return frozenset(places)


_inverted = Cache(_places, lambda text, places: 4 * len(text) + 100 * len(places))


def is_inverted(text: str, at: int) -> bool:
    """For the name of a variable or a function at that place."""
    return "~" in text and at in _inverted[text]
