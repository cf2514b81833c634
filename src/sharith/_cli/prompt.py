"""The interactive prompt."""

from __future__ import annotations

import contextlib
from collections.abc import Callable


def converse(handle: Callable[[str], object]) -> None:
    with contextlib.suppress(ImportError):
        import readline  # noqa: F401  (it gives input() line editing and history)
    while True:
        try:
            line = input("sharith> ")
            if line.strip() in ("exit", "quit"):
                return
            handle(line)
        except KeyboardInterrupt:
            print()
        except EOFError:
            print()
            return
