"""Two-dimensional charts, described once and drawn by any renderer."""
