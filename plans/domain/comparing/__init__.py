"""How two plans' answers differ, and why."""
