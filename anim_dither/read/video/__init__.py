"""Video files, decoded by ffmpeg."""
