"""One future as a static routing problem, and the locks that tie it to a decision."""
