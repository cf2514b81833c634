from typing import Any

from ._construction import Blueprint

class Walker:
    def __init__(self, **parts: object) -> None: ...
    def construct(
        self,
        evaluator: object,
        args: tuple[Any, ...],
        kwargs: dict[str, Any],
        blueprint: Blueprint | None,
        /,
    ) -> bool: ...
    def evaluate(
        self, evaluator: object, text: object, tree: object, is_compound: bool, /
    ) -> Any: ...
    def walk(self, evaluator: object, node: object, /) -> Any: ...
    def evaluate_once(
        self, own_class: type, args: tuple[Any, ...], kwargs: dict[str, Any], text: object, /
    ) -> Any: ...
