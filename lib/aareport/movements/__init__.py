"""How each balance moved between two valuations: one long table, of which every exhibit on the subject is a sum."""
