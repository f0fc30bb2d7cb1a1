from musikla_core import Event, Note, Option, Output, OutputFormat, hook


class NoteList(Output):
    def send(self, event: Event) -> None:
        if isinstance(event, Note):
            pitch = event.pitch + self.target.options["shift"]
            self.target.file.write(f"{float(event.time):g} {pitch}\n".encode())


@hook
def musikla_outputs() -> list[OutputFormat]:
    shift = Option("shift", "Add this to each pitch.", int, default=0)
    about = "A line for each note: its time and its pitch."
    return [OutputFormat("old_output", about, NoteList, extensions=(".old_output",), options=(shift,))]
