"""Fechner's law, from bisection."""
