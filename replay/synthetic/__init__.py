"""What the generator and the importers share: passengers, messages and capacities that no source gives."""
