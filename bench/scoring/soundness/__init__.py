"""Whether a protection check's verdict is the relay's doing, or the test's or the bench's."""
