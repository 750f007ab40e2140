"""From a crossing's results to the case that the hydraulics take, and back."""
