"""How many faults a suite catches: small changes to the firmware's algorithms, each one judged."""
