"""Questions whose answer takes many solves of one site."""
