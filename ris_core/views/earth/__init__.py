"""A result on the Earth: files for a GIS, a globe and a ground station."""
