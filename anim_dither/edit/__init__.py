"""Clip -> clip: cropping, resizing, timing and transparency. It knows nothing of files."""
