"""The journal on disk, the tables made from it, and their export."""
