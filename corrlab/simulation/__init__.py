"""Model observers, and the driver that puts a task to them."""
