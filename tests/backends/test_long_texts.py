"""The fallback compiles a long text a batch of tokens at a time."""

import importlib

import pytest
from support import backends, generator


@pytest.mark.parametrize("kind", ["Arithmetic", "Calls", "Rules"])
def test_the_size_of_a_batch_changes_no_program(monkeypatch, kind):
    source = getattr(generator, kind)(seed=5)
    texts = [case.commands[-1][1][0] for case in source.cases(500)]
    with backends.backend("python"):
        compiler = importlib.import_module("sharith._engine.python.compiler")
        codes = compiler.codes
        for text in texts:
            flags = source.pick([0, codes.POSIX, codes.STRICT | codes.CHECKED | codes.TRACED])
            programs = []
            for batch in len(text), source.pick([3, 4, 9]):
                monkeypatch.setattr(compiler, "_BATCH", batch)
                compiled = compiler.Compiler(text, flags, len(text))
                programs.append((compiled.code, compiled.references))
            assert programs[0] == programs[1], text
