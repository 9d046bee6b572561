"""From a YAML file to checked sections: encodings, includes, units and errors with a place."""
