"""Making a colour from dots of other colours: which entries, how many of each, and where.

`amounts` says how dots add up. `costs` prices each entry for one colour, `solver` finds the best
shares, and `mixture` packs them in a number. `mixer` does that for a picture, and `rearranging`
moves the dots once they are laid.
"""
