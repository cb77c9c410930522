"""Decoding: from bytes to a grid of cells or a tree of arrays, within the limits."""
