"""Polars: computing, caching, reading and interpolating them."""
