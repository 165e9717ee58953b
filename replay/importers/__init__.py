"""Days from public data: US on-time records, and the instances of the ROADEF 2009 challenge."""
