"""The build for any processor."""
