"""What any host needs to give a task: the browser's code, the wire format and the conductor."""
