"""Sites, channels, the kinds of link, and the one link budget."""
