"""Finding tables in a PDF's text."""
