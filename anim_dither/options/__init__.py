"""Every option, and the parsers of their values."""
