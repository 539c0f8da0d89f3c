"""`scm report`: a folder with one HTML page, its figures, and the data of every figure and table."""
