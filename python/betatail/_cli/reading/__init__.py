"""What every command does with FILE: the options, the reading, and the account of it."""
