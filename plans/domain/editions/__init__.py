"""Carrying a plan from one edition of the codes to the next."""
