"""The modules that the accumulators run. `cache.generated` writes each once, and loads it."""

BLOCK = 2**13  # values in one NumPy call: its temporaries stay in the cache, and BLAS on one thread

# A state of floats needs no scaling while its weight, and its top even moment, lie between these
# and their reciprocals.
MOST_WEIGHT, MOST_MOMENT = 2.0**150, 2.0**400

# A divisor that is less than this share of the weight has under 6 digits, and counts as zero.
NO_MARGIN = 1e-10
