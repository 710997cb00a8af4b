"""Proofs that pieces just touch, where the entries are algebraic numbers such as √2 or cos(2π/5).

Every box round such a system holds some whose pieces overlap and some whose pieces are apart, so the rest of the search
cannot settle it. Start at `contacts.ExactContacts`: a `System` comes in, and links of the rule `periodic` go out, which
hold for that system alone. They are cycles in the `graph` of differences, whose nodes are exact through `lifting`.
"""
