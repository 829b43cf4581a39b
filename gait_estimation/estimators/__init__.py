"""The methods, a folder per output."""
