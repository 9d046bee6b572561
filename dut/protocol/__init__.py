"""The wire protocol and its one client."""
