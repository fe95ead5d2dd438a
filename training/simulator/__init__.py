"""Everything that happens to a picture, from the scene to the saved file. It needs OpenCV."""
