"""What one row of a table says."""
