"""VROOM's format, translated at the edge. The solver knows nothing of it."""
