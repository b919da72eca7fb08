"""What follows from a configuration before any run: its processes, resolution and limits."""
