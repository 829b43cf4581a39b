"""The `gait` command, a file per subcommand."""
