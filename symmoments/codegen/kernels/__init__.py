"""The modules that the accumulators run. `cache.generated` writes each once, and loads it."""

TILE = 2**15  # values in one NumPy call, whose temporaries then stay in the cache
BLOCK = 2**13  # values that BLAS takes on one thread; no sum adds twice as many in a row

# A state of floats needs no scaling while its weight, and its top even moment, lie between these
# and their reciprocals.
MOST_WEIGHT, MOST_MOMENT = 2.0**150, 2.0**400

# A divisor that is less than this share of the weight has under 6 digits, and counts as zero.
NO_MARGIN = 1e-10
