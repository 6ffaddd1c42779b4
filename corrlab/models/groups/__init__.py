"""Analyses of both correlation tasks across people and conditions."""
