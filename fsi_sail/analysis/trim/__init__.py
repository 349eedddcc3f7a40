"""The trim solver, which chooses controls for `[trim] auto = true` and for `trim.target`."""
