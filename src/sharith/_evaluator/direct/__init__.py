"""Serves the usual requests of a dict or a Store with plain functions, and no evaluator.

A step either ends or raises Unusual, and in that case it has changed nothing. The evaluator then
takes over at that step, with the work that has been counted. It gets what a Store has answered in
the step from a record, and looks at a dict again. So every error, warning and rare rule stays
with the evaluator.
"""
