"""What a script does with its matrices, which shows what they mean.

lineage   which matrices come from which
signs     the uses that belong to continuous or to discrete time
timing    from those signs to the time of A
"""
