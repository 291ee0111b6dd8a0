"""What every stage runs on: compiled kernels, threads, and notices to the user."""
