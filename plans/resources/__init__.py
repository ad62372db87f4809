"""django-import-export resources for a system's agencies, code lists and rules."""
