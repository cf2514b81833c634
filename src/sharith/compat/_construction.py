"""What simpleeval's constructors build, so that the walker can put off the costly part.

That part is `nodes`: two dozen bound methods, which also tie the evaluator into a cycle that only
the garbage collector frees. Until someone asks for it, the evaluator holds the unbound methods.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ._original import simpleeval, stock

UNBOUND_NODES = "_sharith_unbound_nodes"
instance_dict = vars(simpleeval.SimpleEval)["__dict__"]
"""The descriptor that gives an evaluator's `__dict__` as it is."""


def bind_nodes(evaluator: object) -> dict[str, Any]:
    """Builds `nodes` if that was put off, and returns the evaluator's `__dict__`."""
    attributes: dict[str, Any] = instance_dict.__get__(evaluator)
    if unbound := attributes.get(UNBOUND_NODES):
        if "nodes" not in attributes:
            nodes = {kind: method.__get__(evaluator) for kind, method in unbound.items()}
            attributes.setdefault("nodes", nodes)  # another thread may have been quicker
        attributes.pop(UNBOUND_NODES, None)
    return attributes


class LazyNodes:
    """Stands in for `nodes` until the instance has its own."""

    def __get__(self, evaluator: object, owner: type | None = None) -> Any:
        if evaluator is None:
            return self
        try:
            return bind_nodes(evaluator)["nodes"]
        except KeyError:
            message = f"{type(evaluator).__name__!r} object has no attribute 'nodes'"
            raise AttributeError(message) from None


LAZY_NODES = LazyNodes()


class Blueprint(NamedTuple):
    """csrc/walker/construct.c reads these fields by position."""

    owner: type
    """Our class, whose constructor this describes."""
    constructors: tuple[Any, ...]
    """Those that it replaces. A class that inherits any other needs them all to run."""
    names_in_class: tuple[str, ...]
    values_in_class: tuple[Any, ...]
    """What the evaluator's class must have under each of those names."""
    unbound_nodes: dict[type, Any]
    added_functions: dict[str, Any]


def _stock_methods(original: type) -> dict[str, Any] | None:
    """The constructor and the handlers as the classes hold them, unless any is patched."""
    methods = {}
    for owner in reversed(original.__mro__[:-1]):
        for name, method in vars(owner).items():
            if name == "__init__" or name.startswith("_eval_"):
                if not stock(owner, name):
                    return None
                methods[name] = method
    return methods


def blueprint(owner: type, original: Any, constructors: tuple[Any, ...]) -> Blueprint | None:
    """None if the original's constructor has to run, as it or a handler is patched."""
    methods = _stock_methods(original)
    if methods is None:
        return None
    sample = original({}, {}, {})
    names = {kind: handler.__name__ for kind, handler in sample.nodes.items()}
    handlers = {name: getattr(original, name) for name in names.values()}
    return Blueprint(
        owner=owner,
        constructors=constructors,
        names_in_class=("nodes", "_sharith_has_our_dict", *handlers),
        values_in_class=(LAZY_NODES, True, *handlers.values()),
        unbound_nodes={kind: methods[name] for kind, name in names.items()},
        added_functions=sample.functions,
    )
