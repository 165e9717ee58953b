"""The decision core: state and event in, decisions out. It does no I/O and reads no clock."""
