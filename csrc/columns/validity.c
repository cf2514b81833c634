/* Checks a plan once, so that the kernels need not. */
#include "tiles.h"

static bool is_below(int32_t index, int32_t count) { return 0 <= index && index < count; }

static bool is_temporary(const sh_plan *plan, int32_t slot) {
    return plan->column_count <= slot && slot < plan->slot_count;
}

static bool is_input(const sh_plan *plan, int32_t slot) {
    return 0 < slot && slot < plan->column_count;
}

static bool holds_int64(const sh_plan *plan, int32_t slot) {
    return is_temporary(plan, slot) || (is_input(plan, slot) && plan->types[slot] == TYPE_INT64);
}

static bool has_valid_operand(const sh_plan *plan, const sh_step *step) {
    int op = step->op % STEP_NUMBER;
    /* ORDER OP, ORDER STEP */
    if ((OP_POWER <= op && op <= OP_OR) || (STEP_LOAD <= op && op <= STEP_REQUIRE)) {
        if (step->op == op) return holds_int64(plan, step->operand);
        return step->op == op + STEP_NUMBER && is_below(step->operand, plan->number_count);
    }
    if (step->op == STEP_WIDEN) return is_input(plan, step->operand);
    return STEP_LOOK_UP <= step->op && step->op <= STEP_FINISH && !step->operand;
}

static bool is_valid_step(const sh_plan *plan, const sh_step *step) {
    if (step->loaded && !holds_int64(plan, step->loaded)) return false;
    if (step->third && !holds_int64(plan, step->third)) return false;
    if (step->saved && (sh_only_checks(step) || !is_temporary(plan, step->saved))) return false;
    if (!has_valid_operand(plan, step)) return false;
    int op = step->op % STEP_NUMBER;
    if (STEP_TAKE_IF <= op && op <= STEP_OR_FIELD && !step->third) return false; /* ORDER STEP */
    switch (op) {
    case STEP_FIELD: return is_below(step->detail, 64);
    case STEP_ADD_FIELD:
    case STEP_OR_FIELD: return is_below(step->detail, 64 * 64);
    case STEP_FITS:
    case STEP_CHECK: return step->detail != OP_NEGATE && sh_may_overflow(step->detail);
    case STEP_STATE:
    case STEP_LOOK_UP: return is_below(step->detail, plan->array_count);
    default: return true;
    }
}

int sh_plan_is_valid(const sh_plan *plan) {
    if (plan->column_count < 1 || plan->slot_count < plan->column_count) return false;
    if (plan->number_count < 0 || plan->array_count < 0) return false;
    if (plan->types[0] != TYPE_INT64 && plan->types[0] != TYPE_UINT8) return false;
    for (int32_t i = 1; i < plan->column_count; i++) {
        if (!is_below(plan->types[i], TYPE_UINT8 + 1)) return false;
    }
    for (int32_t i = 0; i < plan->step_count; i++) {
        if (!is_valid_step(plan, &plan->steps[i])) return false;
    }
    return plan->step_count > 0 && plan->steps[plan->step_count - 1].op == STEP_FINISH;
}
