"""What the commands share: options, exit statuses and the terminal."""
