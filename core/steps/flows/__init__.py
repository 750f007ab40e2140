"""From the options and a crossing's results to its rain and its floods."""
