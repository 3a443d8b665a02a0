"""What is simulated: states, baths, geometries, and the values that describe them."""
