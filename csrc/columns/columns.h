/* Runs a plan over many rows. _columns/planner.py makes the plan.
 * Every enum is mirrored in _engine/steps.py. */
#ifndef SHARITH_COLUMNS_H
#define SHARITH_COLUMNS_H
#include <stdint.h>

/* A step works on an accumulator `a`, an operand `b` and perhaps a third value `c`. Besides these,
 * each binary operator is a step. No step jumps, and no operator fails: a divisor of 0 counts as 1,
 * and a negative exponent gives 0. Given a `c`, a multiplication adds it, and a comparison gives it
 * in place of 1. "Narrow" is from 0 up to 2**32. The field of `c` is its bits from bit detail % 64
 * on, without the highest detail / 64 of the 64.
 *
 * ORDER STEP: the steps follow the operators. Those up to STEP_REQUIRE may have a number as `b`,
 * those from STEP_TAKE_IF to STEP_OR_FIELD need a `c`, and those from STEP_LOOK_UP on no `b`. */
enum sh_step_op {
    STEP_LOAD = 40,        /* a = b */
    STEP_SUBTRACT_FROM,    /* a = b - a */
    STEP_MULTIPLY_NARROW,  /* a = a * b, where both are narrow */
    STEP_MINIMUM,          /* a = the lesser of a and b */
    STEP_MAXIMUM,          /* a = the greater */
    STEP_FIELD,            /* a = the bits of a from bit `detail` on, & b */
    STEP_TAKE_IF,          /* a = c ? b : a */
    STEP_TAKE_UNLESS,      /* a = c ? a : b */
    STEP_ADD_PRODUCT,      /* a += c * b */
    STEP_SUBTRACT_PRODUCT, /* a -= c * b */
    STEP_ADD_FIELD,        /* a += the field of c * b, where both are narrow */
    STEP_OR_FIELD,         /* a |= the field of c << b */
    STEP_FITS,             /* a = 0 if the operator `detail` overflows on a and b, and else 1 */
    STEP_CHECK,            /* the row fails if c, and the operator `detail` overflows on a and b */
    STEP_REQUIRE,          /* the row fails if b is 0 */
    STEP_WIDEN,            /* a = b, which is a column of fewer than 64 bits */
    STEP_LOOK_UP,          /* a = element a of the array `detail`, whose state counts if c */
    STEP_STATE,            /* a = the state of that element */
    STEP_FINISH,           /* the result is a */
    STEP_NUMBER = 64       /* added to a step whose `operand` is the index of a number */
};

/* Slot 0 is the result, the next ones are the input columns, and the rest are temporary. Only
 * STEP_FINISH touches the result, so in a step 0 means "none". */
typedef struct {
    int32_t op, detail;
    int32_t loaded;  /* the slot that goes into `a` first */
    int32_t operand; /* b */
    int32_t third;   /* the slot of c. A condition without one holds in every row */
    int32_t saved;   /* the slot that `a` goes into afterwards */
} sh_step;

/* A result of TYPE_UINT8 is a mask, for which `a` has to be 0 or 1. */
enum sh_type {
    TYPE_INT64, TYPE_INT32, TYPE_UINT32, TYPE_INT16, TYPE_UINT16, TYPE_INT8, TYPE_UINT8
};

typedef struct {
    sh_step *steps;
    int32_t *types; /* of each column */
    int32_t step_count, column_count, slot_count, number_count, array_count;
} sh_plan;

/* What reading an element does, besides giving its value. Each of the last three fails the row.
 * With STEP_STATE a plan can make the last two a null instead, or take a default for the last. */
enum sh_state { STATE_PLAIN, STATE_WARNS, STATE_RAISES, STATE_FAILS, STATE_MISSING };

/* `states` starts at the place `plain_count`. After those of the elements it has two more: one for
 * an element that is not there, and then one for a negative index that reaches back past the start.
 * Either has the value 0. */
typedef struct {
    const int64_t *indexes; /* ascending, or NULL where they are 0, 1, 2 and so on */
    const int64_t *values;
    const uint8_t *states;
    int64_t count;
    int64_t plain_count; /* each index below this is its own place, and has STATE_PLAIN */
    uint64_t end;        /* what a negative index counts back from */
    int32_t warned;      /* set to 1 where a row has met STATE_WARNS */
} sh_array;

/* What one run works on. */
typedef struct {
    void **columns;
    const int64_t *numbers;
    sh_array *arrays;
    int64_t rows;
} sh_block;

enum sh_level { LEVEL_PORTABLE, LEVEL_AVX2, LEVEL_AVX512 };

/* The highest level that this build has and this CPU runs. */
int sh_best_level(void);

/* In bytes. */
int sh_type_size(int type);

/* Whether every step is known, and stays inside what the plan's counts promise. */
int sh_plan_is_valid(const sh_plan *plan);

/* Gives the number of rows before the first that fails, or -1 if memory runs out. From that row
 * on nothing is written, so the result may be one of the inputs. */
int64_t sh_run_plan(const sh_plan *plan, const sh_block *block, int level);

#endif
