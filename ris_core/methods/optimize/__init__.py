"""The parts of the method `optimized`, and its certificate. Each works on one drop."""
