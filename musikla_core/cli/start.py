"""Installed as a module outside the package, so that Ctrl-C is quiet even while the package is being imported."""

import gc


def main() -> None:
    gc.disable()  # importing makes no garbage, and looking for it takes a twentieth of a short run
    try:
        from musikla_core.cli.main import main as run
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    run()
