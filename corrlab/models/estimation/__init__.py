"""Errors in direct estimates of r (Strain et al. 2024)."""
