"""A record in memory, and what every file format needs to make one."""
