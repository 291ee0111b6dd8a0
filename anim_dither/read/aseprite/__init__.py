"""Aseprite's own sprite files, read by their published specification."""
