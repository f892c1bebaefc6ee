"""The parts of the pages. Each module keeps its ids, its layout and its callbacks together."""
