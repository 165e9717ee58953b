"""What the worker checks about Kafka and Redis, at its start and as it runs, so that nothing is lost in silence."""
