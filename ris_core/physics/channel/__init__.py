"""Angles, path gains, antennas and beams (Sections II.A and II.B)."""
