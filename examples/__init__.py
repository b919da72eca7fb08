"""The files that `quarkamp init --example NAME` writes. They install as quarkamp._examples."""
