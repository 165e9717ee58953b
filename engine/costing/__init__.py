"""What given times cost, and who flies on what. The MILP does not use it, so the audit can."""
