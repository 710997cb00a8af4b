"""What Python and the command line both call: `certify`, `check` and `verify`.

A `System` and options come in. A `Result` goes out, with a certificate that the checker has accepted, a summary for
programs and a report for people. Start with `certify`, which hands the work to `attempt`. The words are in `summary`
(what is proved), `report` (how it is laid out) and `advice` (what to do next).
"""
