"""All true and false claims of version 2. `witnesses.flaws` judges them, and test_checker_plants.py runs them."""

from checker.handmade_plants import refined, thirds
from checker.twins_of_algebraic import ALGEBRAIC
from checker.twins_of_filters import FILTERS
from checker.twins_of_reduction import REDUCTION
from checker.twins_of_sampling import DECAY, HOLD, VOLUME

__all__ = ["PLANTS", "TOPICS", "refined", "thirds"]

TOPICS = [HOLD, DECAY, VOLUME, REDUCTION, FILTERS, ALGEBRAIC]
PLANTS = {condition: twins for topic in TOPICS for condition, twins in topic.items()}
