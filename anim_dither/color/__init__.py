"""The space in which colours are compared, and the search for the nearest one."""
