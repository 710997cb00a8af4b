"""Cases with exact answers for other implementations of Algorithms 1 and 2, and the means to run and judge them."""
