"""Type B teletype in, notices out. docs/type-b.md says what is read."""

from hubhold.schemas.messages.typeb.mq import strip_mq_header
from hubhold.schemas.messages.typeb.reader import first_full_date, looks_like_typeb, read_typeb

__all__ = ["first_full_date", "looks_like_typeb", "read_typeb", "strip_mq_header"]
