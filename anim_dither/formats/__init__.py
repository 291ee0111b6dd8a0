"""What a file format's reader and its writer share."""
