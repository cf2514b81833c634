"""The command's exit statuses."""

SUCCESS = 0
ERROR = 1  # in an evaluation
TROUBLE = 2  # bad usage, or a file that cannot be read or written

TRUE, FALSE = 0, 1  # of --test, for which any error is TROUBLE

INTERRUPTED, BROKEN_PIPE = 130, 141  # as a shell reports these signals
