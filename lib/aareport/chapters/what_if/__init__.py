"""One result under other settings: a grid of it, or the value of a setting at which it meets a target."""
