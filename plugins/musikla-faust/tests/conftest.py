"""A private cache that all these tests share, and ways to measure sound."""

import numpy as np
import pytest
from musikla_audio import testing
from musikla_faust import compiler, instances, libfaust, loading


@pytest.fixture(autouse=True)
def own_folders(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "faust-cache"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def forget(monkeypatch):
    """Gives a function that drops what is compiled from memory, as a new run would."""

    def forget():
        monkeypatch.setattr(compiler, "_programs", {})
        monkeypatch.setattr(instances, "_factories", {})
        loading._built_in.cache_clear()
        loading.users_file.cache_clear()

    forget()
    yield forget
    forget()


@pytest.fixture
def interpreter(forget, monkeypatch):
    monkeypatch.setattr(libfaust, "has_llvm", lambda: False)


class Sound:
    """What a program sounds like. Times are in seconds, and levels in decibels."""

    def __init__(self, rendered):
        self.sides, self.rate, self.warnings = rendered
        self.left = self.sides[0].astype(float)
        self.seconds, self.peak = len(self.left) / self.rate, float(abs(self.sides).max())

    def between(self, start=0, end=None):
        return self.left[round(start * self.rate) : end and round(end * self.rate)]

    def level(self, start=0, end=None):
        return 10 * np.log10(np.mean(self.between(start, end) ** 2) + 1e-30)

    def spectrum(self, start, end, padding=1):
        part = self.between(start, end)
        window = np.kaiser(len(part), 14)
        size = len(part) * padding
        power = abs(np.fft.rfft(part * window, size) / window.sum()) ** 2
        return np.fft.rfftfreq(size, 1 / self.rate), power + 1e-30

    def level_at(self, hertz, start=0.2, end=0.8):
        """Of the strongest partial within 3%."""
        frequencies, power = self.spectrum(start, end, 4)
        return 10 * np.log10(power[abs(frequencies / hertz - 1) < 0.03].max())

    def cents_from(self, hertz, start=0.1, end=0.9):
        """Of the strongest partial within a fourth."""
        frequencies, power = self.spectrum(start, end, 8)
        at = np.argmax(power * (abs(np.log2(frequencies / hertz + 1e-9)) < 0.42))
        before, top, after = np.log(power[at - 1 : at + 2])
        return 1200 * np.log2((at + (before - after) / (2 * (before - 2 * top + after))) * frequencies[1] / hertz)

    def brightness(self, start=0, end=None):
        """The mean frequency."""
        frequencies, power = self.spectrum(start, end)
        return (frequencies * power).sum() / power.sum()

    def overtones(self, start, end):
        """The share of the power that lies above 1,200 Hz."""
        frequencies, power = self.spectrum(start, end)
        return 10 * np.log10(power[frequencies > 1200].sum() / power.sum())

    def click(self):
        """The largest jump in a low, pure tone, beside its peak. A tone that is switched at its peak gives 0 dB."""
        return 20 * np.log10(abs(np.diff(self.left, 3, prepend=[0] * 3, append=[0] * 3)).max() / 2 / self.peak)


@pytest.fixture
def play():
    """A bare note lasts a second."""
    return lambda code, **options: Sound(testing.render(f"L/4; {code}", **options))
