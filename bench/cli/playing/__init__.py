"""The commands that choose, check and judge cases."""
