"""Surrogates: fitting them to a sweep, and predicting with them."""
