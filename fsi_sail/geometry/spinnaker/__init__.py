"""Sails that are set flying, held by their three corners: spinnakers and code zeros."""
