"""The separated flow round a cloth section, at any angle. docs/cloth_flow.md gives the theory."""
