"""The 3D scene: a solid model of the place. `figure` puts the other modules' parts together."""
