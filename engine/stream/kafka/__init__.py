"""Kafka through confluent-kafka: topics, writing and reading. The worker's input comes through Faust instead."""
