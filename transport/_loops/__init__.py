"""The loops of the cascade. They hold no policy and run without the GIL."""
