"""A run: build the model, couple the solvers, and post-process what they found."""
