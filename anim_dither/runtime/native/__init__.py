"""From a kernel's Python source to a call of its machine code."""
