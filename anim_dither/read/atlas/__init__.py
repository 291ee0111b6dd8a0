"""Sprite atlases: a JSON file and its pages."""
