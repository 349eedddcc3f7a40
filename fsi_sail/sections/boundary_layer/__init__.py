"""The compiled boundary layer: closures, equations, the march, and Newton's method."""
