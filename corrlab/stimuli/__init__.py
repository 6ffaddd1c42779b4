"""Correlated samples, and the displays and channels that draw values into a `Scene`."""
