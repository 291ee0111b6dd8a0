"""Adapters through which other libraries read and write with anim-dither."""
