"""The water that runs along the road."""
