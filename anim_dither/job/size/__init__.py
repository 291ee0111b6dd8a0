"""A file's size: foreseeing it, limiting it, and keeping it from growing."""
