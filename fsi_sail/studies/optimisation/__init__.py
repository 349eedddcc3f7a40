"""The search for the best trim."""
