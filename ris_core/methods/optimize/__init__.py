"""The parts of the method `optimized`, and its certificate.

Drops advance together along the first axis, and none affects another.
"""
