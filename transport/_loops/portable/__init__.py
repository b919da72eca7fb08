"""The loops that use vectors, built for any processor. They are imported as if one folder up."""
