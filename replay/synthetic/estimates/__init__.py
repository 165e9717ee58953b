"""When an airline would have learnt how late a leg is: in the paper's world, or with errors as they were measured."""

from hubhold.replaying.synthetic.estimates.paper import FORESIGHT, gate_delay, inbound
from hubhold.replaying.synthetic.estimates.words import Word, news

__all__ = ["FORESIGHT", "Word", "gate_delay", "inbound", "news"]
