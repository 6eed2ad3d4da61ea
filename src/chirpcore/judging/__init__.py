"""Warnings and the verdict, for a row of a search and for a fit alike."""
