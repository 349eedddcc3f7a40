"""What is to be drawn, described without any drawing library."""
