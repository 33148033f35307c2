"""Train the network that maps the basement."""
