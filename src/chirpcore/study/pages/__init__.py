"""The Markdown pages that the workflow writes from its tables."""
