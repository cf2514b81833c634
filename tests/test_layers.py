"""Imports point one way."""

import ast
import graphlib
from pathlib import Path

import sharith

ROOT = Path(sharith.__file__).parent


def name_of(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


MODULES = {name_of(path): path for path in ROOT.rglob("*.py")}


def imports_of(module):
    """Also those inside functions, and those for type checkers alone."""
    package = module if MODULES[module].stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = package.rsplit(".", node.level - 1)[0]
            source = f"{base}.{node.module}" if node.module else base
            for alias in node.names:
                whole = f"{source}.{alias.name}"
                is_compiled = (ROOT.parent / whole.replace(".", "/")).with_suffix(".pyi").exists()
                if not is_compiled:
                    yield whole if whole in MODULES else source


def test_no_module_is_in_a_circle():
    graph = {module: set(imports_of(module)) for module in MODULES}
    assert sum(map(len, graph.values())) > 200
    graphlib.TopologicalSorter(graph).prepare()


def test_no_package_is_in_a_circle():
    def part(module):
        return ".".join(module.split(".")[:2])

    graph = {}
    for module in MODULES:
        others = set(map(part, imports_of(module))) - {part(module)}
        graph.setdefault(part(module), set()).update(others)
    graphlib.TopologicalSorter(graph).prepare()
