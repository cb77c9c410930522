"""What matrices and their names mean as an MA polynomial."""
