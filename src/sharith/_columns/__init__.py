"""Evaluation over whole columns: program, graph, plan, then the engine on blocks of rows."""

try:
    import numpy  # noqa: F401
except ImportError as error:
    raise ImportError(
        "evaluate_columns needs NumPy: install it, or sharith with its [columns] extra"
    ) from error
