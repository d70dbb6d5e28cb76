"""An array becomes a state: passes, scaling, threads and Numba."""
