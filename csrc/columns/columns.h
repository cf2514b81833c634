/* Runs a plan over many rows. _columns/planner.py makes the plan, and cffi reads this file too. */
#ifndef SHARITH_COLUMNS_H
#define SHARITH_COLUMNS_H
#include <stdint.h>

/* A step works on an accumulator `a` and one operand `b`. Besides these, any binary operator but
 * OP_REMAINDER is a step. None jumps, and none fails but STEP_REQUIRE: 1/0 gives some number. */
enum sh_step_op {
    STEP_FINISH,        /* the result is a */
    STEP_LOAD,          /* a = b */
    STEP_SAVE,          /* b = a */
    STEP_REQUIRE,       /* the row fails if b is 0 */
    STEP_KEEP,          /* a = b ? a : 0 */
    STEP_SUBTRACT_FROM, /* a = b - a */
    STEP_FITS,          /* a = whether the operator `detail` does not overflow on a and b */
    STEP_CONSTANT = 64  /* added to a step whose operand is a number, not a slot */
};

enum sh_level { LEVEL_PORTABLE, LEVEL_AVX2, LEVEL_AVX512 };

typedef struct {
    int32_t op, detail;
    int64_t operand;
} sh_step;

/* Slot 0 is the result, the next ones are the inputs, and the rest are temporary. */
typedef struct {
    sh_step *steps;
    int32_t step_count, column_count, slot_count;
} sh_plan;

/* The highest level that this build has and this CPU runs. */
int sh_best_level(void);

/* Gives the number of rows before the first that fails, or -1 if memory runs out. From that row
 * on nothing is written, so the result may be one of the inputs. */
int64_t sh_run_plan(const sh_plan *plan, int64_t **columns, int64_t rows, int level);

#endif
