/* For any CPU. Its tile is in memory, and the compiler vectorises the loops as it can. */
#define KERNEL sh_kernel_portable
#define VECTORS 64
#include "scalar_lanes.h"

#include "kernel.h"
