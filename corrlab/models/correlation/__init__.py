"""The two laws of correlation perception, their rivals and their theory."""
