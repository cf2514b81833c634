"""Calls a subclass's override of a method, unless that is what has called us."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from types import FrameType, FunctionType


def _is_running(function: object, owner: object, frame: FrameType) -> bool:
    """Whether the frame is a call of the function, on that owner if it takes one."""
    if type(function) is not FunctionType or frame.f_code is not function.__code__:
        return False
    code, variables = frame.f_code, frame.f_locals
    # The wrappers that one decorator makes have the same code, and differ in what they enclose.
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the cell is empty
            if variables.get(name) is not cell.cell_contents:
                return False
    if owner is None:
        return True
    first = variables.get(code.co_varnames[0 if code.co_argcount else code.co_kwonlyargcount])
    return first is owner or (type(first) is tuple and any(each is owner for each in first[:1]))


def call_unless_running(owner: object, method: Callable[..., object], *arguments: object) -> bool:
    """Tells whether it was called.

    Only the stack can show an override that the user has called, and it has no other thread's.
    """
    function, bound_to = getattr(method, "__func__", method), getattr(method, "__self__", None)
    frame = sys._getframe().f_back
    while frame:
        # An override such as a mock has no frame to go by, but our own call of it has.
        is_our_call = frame.f_code is _OWN_CODE and frame.f_locals["owner"] is owner
        if is_our_call or _is_running(function, bound_to, frame):
            return False
        frame = frame.f_back
    method(*arguments)
    return True


_OWN_CODE = call_unless_running.__code__
