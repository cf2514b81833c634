from typing import Any

Wrapper: Any

class Walker:
    def __init__(self, **parts: object) -> None: ...
    def __get__(self, evaluator: object, owner: type | None = None, /) -> Any: ...
    def evaluate_once(
        self, own_class: type, args: tuple[Any, ...], kwargs: dict[str, Any], text: object, /
    ) -> Any: ...
