"""The Minimum Capital Test. Sections are those of OSFI's guideline of that name (2026)."""
