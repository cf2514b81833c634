/* Linked into the core with --wrap=malloc, for support/allocations.py. */
#include <stddef.h>

__attribute__((visibility("default"))) long allocations_before_failure = -1;

void *__real_malloc(size_t size);

void *__wrap_malloc(size_t size) {
    return allocations_before_failure-- == 0 ? NULL : __real_malloc(size);
}
