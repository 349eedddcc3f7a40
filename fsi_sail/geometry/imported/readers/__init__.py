"""The readers of mesh files. Each gives a `Drawing`, whatever the format."""
