"""The text files that record what is promised, with a line `name: description` for each promise."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parent / "recorded"
COMMAND = "python scripts/record_promises.py"


def read(name):
    path = FOLDER / f"{name}.txt"
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    return dict(line.split(": ", 1) for line in lines)


def write(name, present):
    FOLDER.mkdir(exist_ok=True)
    text = "".join(f"{key}: {value}\n" for key, value in sorted(present.items()))
    (FOLDER / f"{name}.txt").write_text(text, "utf-8", newline="\n")


def broken(recorded, present):
    """A line for each recorded promise that is gone or changed."""
    return [
        f"  {key}: was {was}; is {present.get(key, 'gone')}"
        for key, was in recorded.items()
        if present.get(key) != was
    ]


def complaint(recorded, present):
    """What differs and what to do about it, or "" if nothing does."""
    lines = []
    if changes := broken(recorded, present):
        lines += [
            "Programs and stored work rely on these, which are gone or changed:",
            *changes,
            "Put them back. If the change harms neither (a new optional argument, a wider range, "
            f"a node renamed with a migration), run `{COMMAND} --accept`.",
        ]
    if new := [f"  {key}: {value}" for key, value in present.items() if key not in recorded]:
        lines += [
            "These are new, and not recorded:",
            *new,
            f"Make them private, or document them and run `{COMMAND}` to promise them for good.",
        ]
    return "\n".join(lines)


def assert_kept(name, present):
    if text := complaint(read(name), present):
        raise AssertionError(f"tests/promises/recorded/{name}.txt\n{text}")
