"""What a grid means as data: its dates, its table, and the span that has no gap."""
