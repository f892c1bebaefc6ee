"""Buildings as vertical prisms on flat ground, and the loss that they add to a hop."""
