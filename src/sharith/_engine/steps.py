"""The steps of a plan. csrc/columns/columns.h says what each one means."""

STEP_FINISH = 0
STEP_LOAD = 1
STEP_SAVE = 2
STEP_REQUIRE = 3
STEP_KEEP = 4
STEP_SUBTRACT_FROM = 5
STEP_FITS = 6
STEP_CONSTANT = 64
