"""Being a package lets conftest.py close the browser when a worker leaves this folder."""
