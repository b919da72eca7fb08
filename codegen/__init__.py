"""The build-time generator: tables and Feynman rules to Cython. Start at pipeline.py."""
