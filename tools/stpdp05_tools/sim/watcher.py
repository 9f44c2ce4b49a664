"""Who is told how a build and a run are getting on."""


class Watcher:
    """It is told how a job gets on. This one ignores it all."""

    def compiling(self, files_done: int, files: int, with_library: bool) -> None:
        """Verilator's C++ is being compiled, and its run-time library too unless that was kept."""

    def testing(self, tests_done: int, tests: int) -> None:
        """A test has begun or ended."""

    def output(self, text: str) -> None:
        """The simulator has printed this."""
