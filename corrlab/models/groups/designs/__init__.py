"""Designs compared and ranked."""
