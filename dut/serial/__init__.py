"""A serial port, and the course of a capture over one."""
