"""From tables of termination and mortality rates to each life's monthly rates."""
