"""The diff engine: what an implementation returns, against what is right."""
