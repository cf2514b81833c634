#include "stack.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(_WIN32)
#undef _WIN32_WINNT
#define _WIN32_WINNT 0x0602 /* for GetCurrentThreadStackLimits */
#include <windows.h>
#elif defined(__APPLE__)
#include <pthread.h>
#elif defined(__linux__)
#include <pthread.h>
#include <sys/auxv.h>
#include <sys/resource.h>
#endif

#ifdef _MSC_VER
#include <intrin.h>
#define THREAD_LOCAL __declspec(thread)
#define HERE() ((uintptr_t)_AddressOfReturnAddress())
#else
#define THREAD_LOCAL _Thread_local
#define HERE() ((uintptr_t)__builtin_frame_address(0))
#endif

/* Room for all that Python may do until the next check. */
enum { MOST_RESERVED = 96 * 1024 };

/* A small stack can spare only a share. But in its last 70 KB, Python 3.15 fails to match a clause
 * such as `except (A, B)`, so that another error would escape in the place of ours. */
static uintptr_t spare_share(uintptr_t size) {
    int minor_version = atoi(Py_GetVersion() + strlen("3."));
    return minor_version >= 15 ? size / 8 * 5 : size / 4;
}

/* It grows down to `end`. A size of 0 means that it is not known. */
typedef struct {
    uintptr_t end, size;
} extent;

#if defined(__linux__) && !defined(__GLIBC__)
/* Of the first thread's stack, musl gives only what is in use, up to the auxiliary vector. The
 * arguments and the environment lie above that, and may take a quarter of the limit. */
static extent with_room_to_grow(extent stack) {
    enum { NEAR = 128 * 1024 };
    uintptr_t top = stack.end + stack.size;
    bool is_first_thread = getauxval(AT_RANDOM) + NEAR - top < 2 * NEAR;
    if (!is_first_thread) return stack;
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur >= top) return (extent){0, 0};
    uintptr_t size = (uintptr_t)limit.rlim_cur / 4 * 3;
    return (extent){top - size, size};
}
#endif

static extent measure(void) {
    extent stack = {0, 0};
#if defined(_WIN32)
    ULONG_PTR low, high;
    GetCurrentThreadStackLimits(&low, &high);
    stack = (extent){low, high - low};
#elif defined(__APPLE__)
    stack.size = pthread_get_stacksize_np(pthread_self());
    stack.end = (uintptr_t)pthread_get_stackaddr_np(pthread_self()) - stack.size;
#elif defined(__linux__) && !defined(__hppa__)
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0) return stack;
    void *end;
    size_t size;
    if (pthread_attr_getstack(&attributes, &end, &size) == 0)
        stack = (extent){(uintptr_t)end, size};
    pthread_attr_destroy(&attributes);
#ifndef __GLIBC__
    stack = with_room_to_grow(stack);
#endif
#endif
    return stack;
}

/* The reserved stretch at the end of this thread's stack. Until it is measured, that is all. */
static THREAD_LOCAL extent reserved = {0, UINTPTR_MAX};

/* It measures again before it fails, as the first thread's limit may have been raised. */
static bool measure_and_check(uintptr_t here) {
    extent stack = measure();
    uintptr_t share = spare_share(stack.size);
    reserved = (extent){stack.end, share < MOST_RESERVED ? share : MOST_RESERVED};
    if (here - reserved.end >= reserved.size) return true;
    PyErr_SetString(PyExc_RecursionError,
                    "maximum recursion depth exceeded in sharith: the stack is nearly full");
    return false;
}

bool sh_check_stack(void) {
    uintptr_t here = HERE();
    return here - reserved.end >= reserved.size || measure_and_check(here);
}
