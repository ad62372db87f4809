"""Whole installations as each release stored them, a folder for each commit. Never regenerate one.

Each has the SQLite database, a backup of it, and what that release said of it (`said.json`).
"""
