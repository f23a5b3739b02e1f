"""From the tables that tide offices publish to a `Tide`."""
