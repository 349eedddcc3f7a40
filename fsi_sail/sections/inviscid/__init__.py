"""Potential flow round a section."""
