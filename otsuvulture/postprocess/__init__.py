"""From classes to objects: the mask, its clean-up and the splitting of what touches."""
