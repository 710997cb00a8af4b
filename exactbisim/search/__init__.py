"""Finds witnesses, by floats or any other means. Nothing here is believed until the checker accepts it.

In comes a box of systems x⁺ = Ax + Bu. Its attractor K is the set of all sums Σ AⁱBu_i, and the *piece* of an input u
is Bu + AK. Two pieces meet exactly when some *steps* δ_i = Bu_i − Bv_i, the first being theirs, have Σ Aⁱδ_i = 0.
Out go the values of `certificate/`: cells that keep some pieces apart, or links that join all of them.

Start at `decide.Search.run`. Each line imports only from those below it.

    decide              the order in which things are tried
    sharp, paper        the two methods
    apart, touching     proofs that two pieces are apart, and that they meet
    groups, trees, beam, hull, directions, obstacles

Three parts build on these or stand aside. `large` reduces a plant of many states to a small system, `algebraic` finds
pieces that touch at irrational numbers, and `polyhedra` decides classes that a user brings.
"""
