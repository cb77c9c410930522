"""The audit: diff engine, claims, readers, writers and command line."""
