"""Helping a user to the right command line: help texts, hints and tab completion."""
