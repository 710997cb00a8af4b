"""The search for a proof or a refutation of classes that are given as unions of polyhedra."""
