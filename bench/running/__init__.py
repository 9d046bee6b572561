"""Cases judged one after another, into a run folder and back out of it."""
