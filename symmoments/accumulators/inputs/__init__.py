"""Users' objects become checked arrays and weights."""
