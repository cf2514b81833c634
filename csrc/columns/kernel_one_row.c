/* For the rows around whole tiles, and to find which row of a tile fails. */
#define KERNEL sh_kernel_one_row
#define VECTORS 1
#include "scalar_lanes.h"

#include "kernel.h"
