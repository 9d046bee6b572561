"""A second board that watches a relay's wires and times its contacts."""
