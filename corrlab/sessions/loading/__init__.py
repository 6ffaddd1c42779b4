"""Other people's files, however they were saved, as the four tables."""

from corrlab.sessions.loading.loader import Loaded, Loader, load, problem_lines

__all__ = ["Loaded", "Loader", "load", "problem_lines"]
