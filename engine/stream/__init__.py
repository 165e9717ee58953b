"""The worker around the core: records in from Kafka, state in Redis, decisions out."""
