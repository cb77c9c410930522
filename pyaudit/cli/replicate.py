"""The options of ``pyaudit replicate``."""
