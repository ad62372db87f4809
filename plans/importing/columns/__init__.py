"""Which row holds a table's headings, and what each column is for."""
