"""The controller values of one channel, or of one voice."""

from collections.abc import Iterator
from typing import Self

from .standard import (
    ALL_SOUND_OFF,
    DATA,
    DATA_DOWN,
    DATA_FINE,
    DATA_UP,
    NRPN,
    NRPN_FINE,
    RESET_CONTROLLERS,
    RPN,
    RPN_FINE,
    SOSTENUTO,
    SUSTAIN,
)

#: A controller's number, and its new value.
Move = tuple[int, int]
#: RPN or NRPN, then the two halves of the parameter's number.
Parameter = tuple[int, int, int]

BEND_RANGE: Parameter = (RPN, 0, 0)
FINE_TUNING: Parameter = (RPN, 0, 1)
COARSE_TUNING: Parameter = (RPN, 0, 2)
NO_PARAMETER: Parameter = (RPN, 127, 127)
SELECTORS = (NRPN_FINE, NRPN, RPN_FINE, RPN)
DATA_ENTRY = (DATA, DATA_FINE, DATA_UP, DATA_DOWN)

# As General MIDI has them at power-on: volume, balance, pan, expression, the sound controllers, reverb. Others are 0.
_DEFAULTS = {7: 100, 8: 64, 10: 64, 11: 127, 91: 40} | dict.fromkeys(range(70, 80), 64)
# The two halves of the bend range and of the modulation range. Other parameters rest in the middle.
_PARAMETER_DEFAULTS = {BEND_RANGE: (2, 0), (RPN, 0, 5): (0, 64)}
# Reset All Controllers leaves the mix alone: it takes only modulation, expression and the pedals.
_RESET = (1, 11, 64, 65, 66, 67)


def selecting(parameter: Parameter) -> list[Move]:
    kind, coarse, fine = parameter
    return [(kind, coarse), (kind - 1, fine)]


class Controllers:
    """Tracks controller values and RPN and NRPN parameters, starting from General MIDI's defaults."""

    def __init__(self) -> None:
        self._values: dict[int, int] = {}
        self._parameters: dict[tuple[Parameter, int], int] = {}
        #: What data entry acts on.
        self.selected = NO_PARAMETER

    def __getitem__(self, control: int) -> int:
        return self._values.get(control, _DEFAULTS.get(control, 0))

    @property
    def bend_range(self) -> float:
        return self._data(BEND_RANGE, DATA) + self._data(BEND_RANGE, DATA_FINE) / 100

    @property
    def fine_tuning(self) -> float:
        """In semitones, as the coarse tuning is."""
        return (self._data(FINE_TUNING, DATA) + self._data(FINE_TUNING, DATA_FINE) / 128) / 64 - 1

    @property
    def coarse_tuning(self) -> int:
        return self._data(COARSE_TUNING, DATA) - 64

    @property
    def is_pedalled(self) -> bool:
        return self[SUSTAIN] >= 64 or self[SOSTENUTO] >= 64

    def move(self, control: int, value: int) -> None:
        if control in SELECTORS:
            kind = control | 1
            _, coarse, fine = self.selected
            self.selected = (kind, value, fine) if control == kind else (kind, coarse, value)
        elif control in (DATA, DATA_FINE):
            if self.selected != NO_PARAMETER:
                self._parameters[self.selected, control] = value
        elif control == RESET_CONTROLLERS:
            self._values = {number: was for number, was in self._values.items() if number not in _RESET}
            self.selected = NO_PARAMETER
        elif control < ALL_SOUND_OFF and control not in DATA_ENTRY:  # the others are commands, with no value to keep
            self._values[control] = value

    def set(self, parameter: Parameter, coarse: int, fine: int) -> None:
        self._parameters[parameter, DATA], self._parameters[parameter, DATA_FINE] = coarse, fine

    def step(self, parameter: Parameter, by: int) -> None:
        """Data increment or decrement. The bend range goes by cents, and the coarse tuning by semitones."""
        base = 100 if parameter == BEND_RANGE else 128
        value = self._data(parameter, DATA) * base + self._data(parameter, DATA_FINE)
        value += by * base if parameter == COARSE_TUNING else by
        self.set(parameter, *divmod(max(0, min(value, 128 * base - 1)), base))

    def moves_to(self, goal: Self) -> Iterator[Move]:
        """The control changes that make these controllers equal to `goal`."""
        for control in self._values | goal._values:
            # What a voice asked for is sent even if it is the usual value: a synthesizer may have been left elsewhere.
            if self[control] != goal[control] or control not in self._values:
                yield control, goal[control]
        selected = self.selected
        for parameter, half in sorted(self._parameters | goal._parameters):
            if self._data(parameter, half) != goal._data(parameter, half):
                if selected != parameter:
                    yield from selecting(selected := parameter)
                yield half, goal._data(parameter, half)
        if selected != goal.selected:
            yield from selecting(goal.selected)

    def agree_with(self, other: Self) -> bool:
        return self._parameters == other._parameters and all(
            self[control] == other[control] for control in self._values | other._values
        )

    def _data(self, parameter: Parameter, half: int) -> int:
        at_rest = _PARAMETER_DEFAULTS.get(parameter, (64, 0))[half == DATA_FINE]
        return self._parameters.get((parameter, half), at_rest)
