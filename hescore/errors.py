"""The one error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. Each of its ``problems`` names a cause and its cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def require(value: object, expected: type, cure: str) -> None:
    """Refuse an argument of the wrong kind, such as a file's name in place of its content."""
    if not isinstance(value, expected):
        raise InputError(f"A {expected.__name__} is needed, not a {type(value).__name__}. {cure}")
