"""The kinds of link. Each gives its own budget terms, power draw and advice."""
