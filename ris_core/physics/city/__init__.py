"""Buildings as vertical prisms on flat ground, and what they cost a hop."""
