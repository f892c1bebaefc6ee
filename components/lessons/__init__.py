"""The Learn page: short lessons on the live model, and a walk through Algorithm 2."""
