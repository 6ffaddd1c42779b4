"""The stage, the panel around it, and the explorers."""
