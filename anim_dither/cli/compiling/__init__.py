"""Shortening a first run: compiling in a second process, or everything beforehand."""
