from contextlib import ExitStack


def attach(stack: ExitStack) -> None:
    pass
