"""Inverse design: the mould and luff curve that fly to a table of target stripes."""
