"""The Python interface. Every function takes the command line's options as keywords."""
