"""What every layer uses: array primitives, errors, limits and text files."""
