"""Whether a controller works, going by `Chip` and the plain rules alone."""

from itertools import pairwise

from stpdp05.rules.catalog import RULES

import plain


def faults_of(controller, chain):
    """The limits that it breaks, and what it gets wrong. It is empty for a controller that works."""
    history = plain.History(chain, controller.rows)
    broken = {rule for rule in plain.findings(history) if RULES[rule].severity == "error"}
    if any(intent.word != controller.faulty for intent in controller.intents if intent.kind == "faults"):
        broken.add("wrong status")
    return broken | set(_wrong_pictures(controller, history))


def _wrong_pictures(controller, history):
    """Outside a detection, the LEDs show each picture in its turn, and nothing else."""
    pictures = [intent for intent in controller.intents if intent.kind == "picture"]
    shown = [
        instant
        for instant in history.instants
        if not any(began <= instant.time < ended for began, ended in controller.detections)
    ]
    # The first picture is lit only once it is latched. Until then a real chip shows anything.
    if any(not instant.after["oe_n"] and instant.time < pictures[0].time for instant in shown):
        yield "flash at boot"
    for picture, following in pairwise([*pictures, pictures[-1]._replace(time=float("inf"))]):
        lit = {instant.outputs for instant in shown if picture.time <= instant.time < following.time}
        if picture.word not in lit:
            yield "picture never shown"
        # With OE steadily low, the next picture appears a moment before the controller counts on it.
        if lit - {0, picture.word, following.word}:
            yield "wrong picture"
