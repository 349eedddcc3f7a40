"""Sails off the wind: cloth sections on a lifting line, sheltered by each other's wakes."""
