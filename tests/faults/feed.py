"""One hub's log, sent a stretch at a time so that a fault finds work both done and still to do."""

from collections import deque

import hubhold
from hubhold.engine.stream.kafka.cluster import INPUTS, partition_of
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.engine.stream.kafka.writer import Writer
from hubhold.replaying.live.publish import with_marks
from hubhold.schemas.events import Clock


class Feed:
    """`expected` has a quiet replay's decisions, and `steps` the time of each step that made any."""

    def __init__(self, day, cluster):
        self.hub = day.config.hub
        self._cluster = cluster
        self._unsent = deque(with_marks(day.events, day.config, every_step=True))
        self._decisions = hubhold.replay(day.events, day.config).decisions
        self.expected = list(map(hubhold.write_decision, self._decisions))
        self.steps = sorted({decision.at for decision in self._decisions})
        self.due = 0  # the decisions that follow from what has been sent

    def send(self, steps=None):
        """What the first so many of `steps` need, and no more. Without a number, all the rest."""
        until = None if steps is None else self.steps[steps - 1]
        partitions = ensure_topics(self._cluster, INPUTS)
        with Writer(self._cluster) as writer:
            while self._unsent:
                topic, event = self._unsent[0]
                if until and isinstance(event, Clock) and event.at > until:
                    break
                writer.send(topic, partition_of(self.hub, partitions[topic]), self.hub, hubhold.write_event(event))
                self._unsent.popleft()
            writer.flush()
        self.due = max(self.due, sum(until is None or decision.at <= until for decision in self._decisions))

    def steps_in(self, decisions):
        """How many of `steps` the first so many decisions come from."""
        return len({decision.at for decision in self._decisions[:decisions]})
