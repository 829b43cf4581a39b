"""The body, its conventions, and the types that all other parts exchange."""
