"""Installed as a module outside the package, so that Ctrl-C is quiet even while the package is being imported."""


def main() -> None:
    try:
        from musikla_core.cli.main import main as run
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    run()
