"""One run: the time loop, and the policy of its compiled loops."""
