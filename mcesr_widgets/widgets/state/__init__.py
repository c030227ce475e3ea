"""The explorer's settings, what follows from them, and saving both."""
