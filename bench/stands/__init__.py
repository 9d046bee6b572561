"""What plays a shot: a bench's instruments, or a stored run."""
