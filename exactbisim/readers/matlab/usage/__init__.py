"""What a script does with its matrices, which shows what they mean.

lineage   which matrices come from which
signs     the uses that belong to continuous or to discrete time
steps     the step with which a matrix is sampled
inputs    what stands beside A: an input matrix, a delay, an offset
systems   which variables are transfer functions
timing    from those signs to the time of A
"""
