"""What each command does: read, compute, write, print."""
