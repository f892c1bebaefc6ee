"""The kinds of link. Each gives its own terms of the budget, and its own power draw."""
