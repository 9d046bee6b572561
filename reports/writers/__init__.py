"""Every report that is made from a run."""
