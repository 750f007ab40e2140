"""Reading surveys of the ground: surfaces, contours, breaklines, spot heights and point clouds."""
