"""Which of our own distributions offers what, so that an error can name the one to install."""

from .registry import Registry

# Formats, extensions, schemes, targets and functions.
_OFFERS = {
    "musikla-midi": "midi .mid .midi .kar .rmi readmidi",
    "musikla-fluidsynth": (
        "fluidsynth speakers audio wav flac ogg mp3 .wav .flac .ogg .mp3 alsa jack pulseaudio pipewire coreaudio "
        "wasapi dsound sample sfload sfunload is_sample_optimized optimize_sample optimize_samples_folder"
    ),
}


def install_hint(word: str, registry: Registry) -> str | None:
    """How to get a format or function, if one of our plugins has it and is not loaded."""
    for distribution, words in _OFFERS.items():
        if word in words.split():
            plugin = next((plugin for plugin in registry.plugins if plugin.distribution == distribution), None)
            if plugin is None:
                return f"install {distribution}: in Musikla's source folder, run `pip install ./plugins/{distribution}`"
            if plugin.failure:
                return f"{distribution} has it, but failed to load: {plugin.failure}"
    return None
