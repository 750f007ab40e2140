"""The steps that need the DEM: finding the crossings, and measuring their catchments and the ground at each."""
