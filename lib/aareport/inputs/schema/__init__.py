"""What a parameter set may hold. docs/parameters.md is generated from these models."""
