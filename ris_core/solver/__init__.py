"""One drop in full, many drops for statistics, and searches over a setting."""
