"""django-import-export resources for a system's agencies and code lists."""
