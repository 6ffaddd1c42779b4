"""Each task as a plain state machine: give the next trial, take an answer."""
