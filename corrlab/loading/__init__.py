"""Other people's files, however they were saved, as the four tables."""
