"""The `spolia` program and `python -m spolia`."""

import os
import sys

from .cli import main


def run() -> None:
    """Run the command line and end the process with its status."""
    status = main(sys.argv[1:])
    bpy = sys.modules.get("bpy")
    if bpy is not None and bpy.app.version < (4, 3):
        # The 4.2 module crashes in its own clean-up after a glTF export, which hides the status.
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)


if __name__ == "__main__":
    run()
