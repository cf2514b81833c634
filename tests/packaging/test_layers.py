"""Imports and includes point one way."""

import ast
import graphlib
import itertools
import re
from pathlib import Path

from support import project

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


def test_a_file_of_the_c_evaluator_sees_only_the_layers_below():
    layers = {
        "state.h": "",
        "text.h": "text.c",
        "program.h": "program.c lookups.c scanner.c cache.c plain_server.h",
        "context.h": "helpers.c",
        "variables.h": "mapping.c store.c scope.c",
        "evaluator.h": (
            "frames.c subscripts.c evaluator.c words.c functions.c rules.c assignment.c templates.c"
        ),
        "objects.h": "call.c objects.c entries.c module.c",
    }
    expected = {name: [header] for header, names in layers.items() for name in names.split()}
    expected |= {"state.h": []} | {upper: [lower] for lower, upper in itertools.pairwise(layers)}
    included = {}
    for path in (project.ROOT / "csrc" / "evaluator").iterdir():
        headers = re.findall(r'#include "(.*)"', path.read_text(encoding="utf-8"))
        included[path.name] = [header for header in headers if header in layers]
    assert included == expected
