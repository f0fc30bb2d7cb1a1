"""The check that music is on a bar line."""

from fractions import Fraction

from ...music.bars import bar_length
from ...runtime.context import Context, frame_of


def bar(context: Context) -> None:
    """Check that this place is on a bar line. Music in a variable counts from its own start.

    >>> S3/4 L/4 C D E bar() F3 bar()
    """
    frame = frame_of(context)
    _, late, voice = frame.position.at(frame.time, context.voice)
    if late and voice:
        early = Fraction(bar_length(voice) - late)
        short, past = (str(each) if each.denominator < 1000 else f"about {float(each):.3f}" for each in (early, late))
        how = f"{short} short of one" if early <= late else f"{past} past one"
        other = f"{past} past the one before" if early <= late else f"{short} short of the next"
        hint = f"it is {other}, in {voice.beats}/{voice.beat_unit} time; lengths are in whole notes"
        error = context.error(f"this is not on a bar line, but {how}", hint)
        if frame.state.findings is None:
            raise error
        # Counting afresh from here, so that one slip is reported once.
        frame.state.findings.append(error)
        frame.position = frame.position._replace(time=frame.time, into_bar=0, voice=voice)
