from plugin_fixtures import example, module, musikla, own_home, program, same_notes

__all__ = ["example", "module", "musikla", "own_home", "program", "same_notes"]
