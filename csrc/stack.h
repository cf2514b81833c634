/* Guards the C stack against a store, a function or a name that leads back into sharith. */
#ifndef SHARITH_STACK_H
#define SHARITH_STACK_H
#include "binding.h"

#include <stdbool.h>

/* False, with a RecursionError, if this thread's stack is nearly used up. Python's own count of
 * levels cannot tell: it knows neither the size of the stack nor that of our frames. */
bool sh_check_stack(void);

#endif
