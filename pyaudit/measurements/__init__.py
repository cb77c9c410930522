"""The audit's measurements. Each is a function from the `Lab` to a table, and gives no verdict."""
