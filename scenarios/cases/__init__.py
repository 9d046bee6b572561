"""From a scenario's sections to its cases: blocks, expectations, sweeps and searches."""
