"""Readers for the files that users bring. None of them runs code or unpickles."""
