"""Constants and tables that every kernel's randomness rests on."""

import numpy as np

LANES = 32  # steps that are priced together: the threads of a warp
LUCK_BITS = 10
LUCK_SHIFT = 8
# -ln(u) for evenly spread u, in 256ths: a Metropolis threshold without floating point.
LUCK = np.rint(-np.log((np.arange(2**LUCK_BITS) + 0.5) / 2**LUCK_BITS) * 2**LUCK_SHIFT).astype(np.int32)
