"""`python -m sharith.compat.simpleeval`: runs a program as Python would, with the drop-in."""

from __future__ import annotations

import importlib
import os
import pkgutil
import runpy
import sys
from importlib.machinery import SourceFileLoader
from typing import Any, NoReturn

_DROP_IN = "sharith.compat.simpleeval"
_USAGE = f"""\
usage: python -m {_DROP_IN} PROGRAM.py [ARG...]
       python -m {_DROP_IN} -m MODULE [ARG...]
Runs the program, with a faster drop-in in the place of simpleeval."""


def _refuse(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    raise SystemExit(2)


def _install() -> None:
    drop_in = importlib.import_module(_DROP_IN)
    drop_in.install()
    if drop_in.BACKEND is None:
        print(
            f"{_DROP_IN}: warning: sharith has no shortcuts for this release of simpleeval, "
            "so it runs unchanged, at its usual speed",
            file=sys.stderr,
        )


def _emptied_main() -> dict[str, Any]:
    """Python's own, which stays for good, where `runpy.run_path` takes it from threads and atexit.

    It keeps the special names that this version of Python has given it.
    """
    scope = vars(sys.modules["__main__"])
    for name in scope.keys() - {"__name__", "__builtins__", "__annotations__"}:
        if name.startswith("__"):
            scope[name] = None
        else:
            del scope[name]
    return scope


def _run_module(name: str, sets_argv: bool) -> None:
    _install()
    _emptied_main()
    runpy._run_module_as_main(name, sets_argv)  # type: ignore[attr-defined]  # as Python itself calls


def _run_file(path: str) -> None:
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        _refuse(f"{_DROP_IN}: can't open file {path!r}: {error.strerror}")
    _install()
    scope = _emptied_main()
    scope.update(__file__=path, __loader__=SourceFileLoader("__main__", path))
    exec(compile(source, path, "exec", dont_inherit=True), scope)


def main() -> None:
    arguments = sys.argv[1:]
    if arguments[:1] in (["-h"], ["--help"]):
        print(_USAGE)
    elif arguments[:1] == ["-m"] and len(arguments) > 1:
        sys.argv[:] = ["-m", *arguments[2:]]
        _run_module(arguments[1], sets_argv=True)
    elif not arguments or arguments[0].startswith("-"):
        _refuse(_USAGE)
    else:
        sys.argv[:] = arguments
        path = os.path.abspath(arguments[0])
        has_own_folder = not (sys.flags.isolated or getattr(sys.flags, "safe_path", False))
        if has_own_folder:
            del sys.path[0]  # the working directory, which -m has put there
        if pkgutil.get_importer(path):  # a folder or a zip file, with a __main__.py
            sys.path.insert(0, path)
            _run_module("__main__", sets_argv=False)
        else:
            sys.path[:0] = [os.path.dirname(os.path.realpath(path))] if has_own_folder else []
            _run_file(path)
