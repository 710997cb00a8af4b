"""What Python and the command line both call: `certify`, `check` and `verify`.

A `System` and options come in. A `Result` goes out, with a certificate that the checker has accepted, a summary for
programs and a report for people. Start with `certify`. It hands the work to `routes`, and `reports` finds the words.
`accuracy` and `sampling` make further attempts, for narrower classes and for a longer sampling time.
"""
