"""The lines of the calculation sheets. Each peak method adds its own from its module in `peak_methods`."""
