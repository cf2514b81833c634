"""Turns a text that has been run a few times into one Python function.

The function speculates. At anything unusual, an error too, it gives up, and the Evaluator does the
whole call. So it words no error, and needs only an upper bound on its work.
"""
