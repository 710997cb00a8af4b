"""`certify`: a system through the search and the checker to a result."""
