"""Evaluation over whole columns: program, graph, plan, then the engine on blocks of rows."""
