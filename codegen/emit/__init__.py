"""Straight-line programs and their Cython text. Nothing here knows any physics."""
