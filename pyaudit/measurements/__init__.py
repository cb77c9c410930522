"""Released import paths. Each measurement lives beside its claim, in `pyaudit.claims`."""
