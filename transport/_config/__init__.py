"""The configuration: its keys, and the ways to read and write it."""
