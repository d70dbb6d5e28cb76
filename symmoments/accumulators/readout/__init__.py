"""A state becomes a statistic."""
