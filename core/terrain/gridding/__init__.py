"""Making a DEM of points, contours and breaklines.

Places are in metres east and south of the grid's top left corner, and a point is a row of those two and its height.
The ground between the data is a Delaunay triangulation, and each cell gets the height at its centre.
"""
