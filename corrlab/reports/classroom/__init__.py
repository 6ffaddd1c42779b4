"""A class's roster, results and page."""
