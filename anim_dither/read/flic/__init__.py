"""Autodesk Animator's FLI, FLC and CEL files."""
