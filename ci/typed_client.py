"""A program that uses only public names. packages.sh checks it with mypy and with pyright."""

import asyncio

import numpy

import sharith
from sharith.compat.simpleeval import SimpleEval, simple_eval


class Variables(sharith.Store):
    def __init__(self) -> None:
        self.values: dict[str, int | str] = {}

    def get(self, name: str) -> int | str | None:
        return self.values.get(name)

    def set(self, name: str, value: int | str) -> None:
        self.values[name] = value

    def element_count(self, name: str) -> int | None:
        return None


async def run_command(command: str) -> str:
    return str(len(command))


def describe(
    text: str, variables: sharith.Variables, dialect: sharith.Dialect, overflow: sharith.Overflow
) -> str:
    try:
        return str(sharith.evaluate(text, variables, dialect=dialect, overflow=overflow) + 1)
    except sharith.ArithError as error:
        return f"{error.code or error.name}: {error.hint}" if error.in_subscript else error.render()


def names(node: sharith.tree.Node) -> list[str]:
    return [each.name for each in node.walk() if isinstance(each, sharith.tree.Call)]


record: dict[str, int] = {"price": 250, "qty": 12}
rule: sharith.Expression = sharith.compile("min(price, qty)", strict=True, functions={"min": min})
shell = sharith.Shell(Variables(), args=["1"], run_command=run_command, extglob=True)
total: int = (
    rule.evaluate(record) + shell.evaluate("$1") + asyncio.run(shell.evaluate_async("$(x)"))
)
text: str = sharith.envsubst("$qty", record, only=["qty"]) + describe(
    "1", record, "bash5.3", "wrap"
)
rows: int = int(rule.mask({"price": numpy.arange(3)}, variables={"qty": 1}).sum())
print(total, text, rows, names(sharith.parse("f(1)", functions={"f": abs})))
print(sharith.explain("1 + 2").value, simple_eval("1 + 2"), SimpleEval().eval("1"))
