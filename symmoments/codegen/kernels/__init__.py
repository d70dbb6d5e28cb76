"""The modules that the accumulators run. `cache.generated` writes each once, and loads it."""
