"""Running notebooks, and writing run folders."""
