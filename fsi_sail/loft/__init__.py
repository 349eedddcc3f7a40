"""The sail loft: from a flying shape to the mould that gives it, and from a mould to panels."""
