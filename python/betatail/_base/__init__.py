"""What every step uses: argument checks, immutable objects, warnings and text."""
