"""Prepares text for the engine's quick path, which serves a plain dict without the driver."""

from __future__ import annotations

from .. import _expansion
from .._cache import Cache
from .._engine import codes, prepare
from .._errors import LimitError
from .._limits import DEFAULT_MAX_WORK, MAX_LENGTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._engine.interface import Quick
    from .._options import Options


def decline(variables: object, holes: object = None, /) -> None:
    """Stands in for text that only the driver can evaluate."""


def _prepare(text: str, flags: int, max_work: int) -> Quick:
    if len(text) > MAX_LENGTH or not text.isascii():
        return decline
    # A subscript shares the holes of its text. A value has none.
    return prepare(text, flags, max_work, _inner[flags & ~codes.HOLES], _inner[flags]) or decline


def _inner_cache(flags: int) -> Cache[str, Quick]:
    return Cache(lambda text: _prepare(text, flags, DEFAULT_MAX_WORK))


_inner = [_inner_cache(flags) for flags in range(2 * codes.READONLY)]


def quick_function(text: str, options: Options) -> Quick:
    flags, max_work = options.flags, options.max_work
    if max_work > DEFAULT_MAX_WORK:
        max_work = DEFAULT_MAX_WORK  # Ctrl-C cannot stop the C core, so it must end by itself
    if options.expanded or not _expansion.needs_expansion(text):
        return _prepare(text, flags, max_work)
    # The expansions that can be quick cost the driver less than this, so the two never disagree.
    max_work -= 250_000
    if len(text) > 1000 or max_work < 0:
        return decline
    try:
        skeleton = _expansion.words.parse_formula(text, flags, trusted=True)[0].skeleton
    except LimitError:
        return decline
    if not skeleton:
        return decline
    from .quick_expansion import quick_skeleton

    return (
        quick_skeleton(skeleton, lambda text: _prepare(text, flags | codes.HOLES, max_work))
        or decline
    )
