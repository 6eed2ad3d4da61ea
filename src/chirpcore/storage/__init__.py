"""Fit results and search tables, and their formats."""
