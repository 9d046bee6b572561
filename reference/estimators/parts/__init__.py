"""What estimators share: phasor outputs, fits and the limits of their settings."""
