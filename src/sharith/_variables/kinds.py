"""The types in the signatures of Store."""

from typing import Literal, SupportsIndex, TypeAlias

ArrayKind: TypeAlias = Literal["indexed", "associative"]
Scalar: TypeAlias = str | SupportsIndex | None
