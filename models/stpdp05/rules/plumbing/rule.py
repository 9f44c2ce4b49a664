"""What the manual and a finding say about a rule."""

from typing import NamedTuple

ERROR, WARNING, INCONCLUSIVE = "error", "warning", "inconclusive"


class Rule(NamedTuple):
    name: str
    severity: str
    #: Its entry in the table of docs/rules.md, which `make generate` writes.
    fires_when: str
    cure: str
    #: The key into `Profile.sources`; empty where no table states the rule.
    table: str = ""
    #: Whether the timed Verilog chips have the rule too, in the manual's words.
    in_verilog: str = ""


class Problem(NamedTuple):
    """A finding that follows from the board's figures alone. An empty `cure` stands for the rule's own."""

    rule: Rule
    table: str
    text: str
    measured: float
    limit: float
    chip: int = 1
    cure: str = ""
