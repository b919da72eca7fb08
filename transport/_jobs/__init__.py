"""A job: all runs of one configuration, from their scheduling to their storage."""
