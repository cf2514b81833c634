from typing import Any

Wrapper: Any

class Walker:
    def __init__(self, **parts: object) -> None: ...
    def walk(self, evaluator: object, node: object, /) -> Any: ...
    def evaluate_once(
        self, own_class: type, args: tuple[Any, ...], kwargs: dict[str, Any], text: object, /
    ) -> Any: ...
