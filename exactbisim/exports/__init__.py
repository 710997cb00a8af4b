"""A certificate in forms for papers, solvers, graph tools and referees."""
