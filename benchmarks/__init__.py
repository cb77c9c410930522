"""`make bench`: GMR's R and our code on the same inputs, in one run."""
