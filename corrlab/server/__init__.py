"""The web host: one link for a class. It is the only part that imports a web framework."""
