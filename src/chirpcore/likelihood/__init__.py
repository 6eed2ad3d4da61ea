"""The exact likelihood of a signal in correlated noise."""
