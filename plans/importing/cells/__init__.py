"""What one cell of a table says."""
