"""Fits a plot's words and legend to the size of its panels and of the user's font."""
