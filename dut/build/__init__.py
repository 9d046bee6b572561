"""From a firmware tree to an image, for each target."""
