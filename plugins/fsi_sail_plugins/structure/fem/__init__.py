"""The finite-element model behind the `membrane` and `shell` solvers."""
