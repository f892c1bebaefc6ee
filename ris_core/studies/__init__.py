"""Studies: many drops at many points, in chunks that any worker can solve."""
