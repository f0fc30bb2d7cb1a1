"""Makes Ctrl-C wait while a key or a note is on its way to the files, where it would be lost."""


class Interruptions:
    """Inside a `with` block, an interruption that is put off is raised at the block's end."""

    def __init__(self) -> None:
        self._depth = 0
        self.is_waiting = False

    def put_off(self) -> bool:
        """Whether it was. A second one is not, since the block may be stuck in an output or in the program."""
        self.is_waiting = self._depth > 0 and not self.is_waiting
        return self.is_waiting

    def __enter__(self) -> None:
        self._depth += 1

    def __exit__(self, *error: object) -> None:
        self._depth -= 1
        if self.is_waiting:
            self.is_waiting = False
            raise KeyboardInterrupt
