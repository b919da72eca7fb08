"""Studies of many configurations: scans, and the reproduction of the paper."""
