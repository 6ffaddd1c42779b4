"""A lab's groups, compared."""
