"""Made-up days with the size and shape of Nairobi's in Santos, Wormer, Achola and Curran (2017)."""

from hubhold.replaying.generator.days import FIRST_DATE, generate_day
from hubhold.replaying.generator.truth import uncontrolled_times

__all__ = ["FIRST_DATE", "generate_day", "uncontrolled_times"]
