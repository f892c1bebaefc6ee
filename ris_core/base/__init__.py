"""What a problem is made of: settings, points, units and errors."""
