"""What past calls say about a plan."""
