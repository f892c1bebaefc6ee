"""Users → cells → the fleet of UAV base stations and its demand (Section II.A)."""
