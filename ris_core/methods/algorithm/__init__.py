"""The steps of the paper's Algorithms 1 and 2 (Section III)."""
