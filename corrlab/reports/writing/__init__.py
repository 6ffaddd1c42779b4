"""A methods section, references and a data dictionary, from what was really run."""
