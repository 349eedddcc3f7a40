"""Where the seams of a sail run, and the cloth that its panels give it."""
