"""From the sums of single runs to observables, and their storage."""
