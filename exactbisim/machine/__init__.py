"""The classes of a bisimulation and their finite state machine.

A `Certificate` comes in, and a `Machine` goes out: start with `build`, and with `base` for what users can call.
`cells` is the machine that `certify` finds. It asks `region` and `membership` where a point lies, `backward` where it
came from, `diameter` how wide the classes are, and `entry` how soon a point outside them comes in.

Nothing here is checked by the checker, so each answer is exact or enclosed in balls, and none is guessed.
"""
