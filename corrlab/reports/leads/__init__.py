"""The sentences and the picture that lead each task's result, for a first-year student."""
