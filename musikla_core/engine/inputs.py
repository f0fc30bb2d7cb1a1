"""What the engine needs to know of whoever plays along."""

from collections.abc import Sized


class Inputs:
    """Here there is nobody. A run with keyboards overrides this."""

    #: Those that are open. The collection stays the same object.
    keyboards: Sized = ()
    #: The run waits for a person even with no keyboard open.
    stays_live = False
    #: The keys come from a take, so no person is waited for.
    is_replay = False
    #: A person has played something.
    was_played = False

    @property
    def has_knobs(self) -> bool:
        return False

    @property
    def are_open(self) -> bool:
        """A key or a knob may change the music at any moment."""
        return bool(self.keyboards) or self.has_knobs

    @property
    def has_player(self) -> bool:
        return bool(self.keyboards) or self.stays_live

    def listen(self) -> None:
        """Start the sources of any kinds of key that have come into use."""

    def lift_keys(self) -> None:
        """The run is ending, so the keys that are down come up."""

    def close(self) -> None:
        """Stop the sources."""
