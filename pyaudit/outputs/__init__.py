"""Writers. They format, and decide nothing."""
