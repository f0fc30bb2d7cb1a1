"""From a tune book to music: pick a tune, read it into bars, unfold its repeats, and play the bars."""
