"""A relay that runs on the PC: a program in any language, or an Arduino sketch."""
