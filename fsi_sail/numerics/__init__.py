"""Arrays, curves, compiled kernels and the pool of threads. Nothing here knows of sails."""
