"""The diff over families of models, and the machinery for long runs."""
