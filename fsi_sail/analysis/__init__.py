"""One run: build the model, couple the solvers and post-process the answer."""
