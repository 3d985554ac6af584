"""How the interpreter is set up for trading."""


def is_compiled() -> bool:
    return not __file__.endswith(".py")
