"""The table of rules in docs/rules.md, made from the catalog."""

import re

from stpdp05.rules.catalog import RULES

_HEADING = "| Rule | Severity | It fires when | Verilog |\n|---|---|---|---|\n"


def page(text: str) -> str:
    """`text` with its table written anew. The errors come first."""
    rows = "".join(
        f"| `{rule.name}` | {rule.severity} | {rule.fires_when} | {rule.in_verilog} |\n".replace(
            "|  |", "| |"
        )
        for rule in sorted(RULES.values(), key=lambda rule: rule.severity)
    )
    before, rest = text.split(_HEADING)
    return before + _HEADING + rows + re.sub(r"\A(\|.*\n)*", "", rest)
