"""What the stages hand to each other. It knows nothing of any stage."""
