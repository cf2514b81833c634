/* For any CPU, in plain C: a vector is one number. The tile is in memory, and the compiler
 * vectorises the loops as it can. */
#include "tiles.h"

#define KERNEL sh_kernel_portable
#define TARGET
#define LANES 1
#define VECTORS 128
#define UNROLLED
#define SIGNED(value) sh_wrap(value)
#define MASK(comparison) (0 - (lanes)(comparison)) /* all ones where it holds */
#define CHOOSE(comparison, chosen, other) ((other) ^ (((chosen) ^ (other)) & MASK(comparison)))
#define WIDENED(from) ((lanes)(int64_t)*(from))
#define STORE_BYTES(to, value) (*(to) = (uint8_t)(value))

typedef uint64_t lanes;
typedef double reals;

static inline lanes broadcast(int64_t number) { return (lanes)number; }
static inline bool any(lanes value) { return value != 0; }
static inline uint64_t all_bits(lanes value) { return value; } /* of all its lanes */
static inline void stream(int64_t *to, lanes value) { *to = SIGNED(value); }
static inline void end_streaming(void) {}

static inline lanes shift_right(lanes a, lanes count) {
    return (lanes)sh_shift_right(SIGNED(a), (int64_t)count);
}

/* These two need to hold only below 2**51, unless HAS_WIDE_CONVERSIONS is defined. */
static inline reals to_reals(lanes value) { return (reals)SIGNED(value); }
static inline lanes truncated(reals value) { return (lanes)(int64_t)value; }

#include "kernel.h"
