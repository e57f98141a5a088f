"""What a verification knows of one revision."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from linepack.ledger.chain import Event
from linepack.ledger.revision import Revision
from linepack.model.method import Method
from linepack.model.network import Network
from linepack.model.snapshot import Rule, Snapshot

Networks = Callable[[int, str], Network]  # by version and digest


@dataclass(frozen=True)
class Case:
    """A revision's inputs, and the events that came before it."""

    revision: Revision
    network: Network
    snapshot: Snapshot
    method: Method
    causes: Sequence[Event]
    networks: Networks


def against_corrections(case: Case) -> list[str]:
    """The tags whose input is not what the dispatchers' last word made it."""
    tags, values = case.network.tags, case.snapshot.tags
    made = (each for each in case.causes if each.type == "input.corrected")
    told = (json.loads(each.data) for each in made if each.gas_day == case.revision.gas_day)
    last = {tags.index[each["tag"]]: each for each in told if each["tag"] in tags.index}
    altered = np.flatnonzero(values.rule >= Rule.CORRECTED).tolist()
    actions = {Rule.CORRECTED: "replace", Rule.REJECTED: "reject"}
    wrong = []
    for row in sorted({*last, *altered}):
        word = last.get(row, {"action": "withdraw"})
        same_unit = word["action"] == "replace" and word["unit"] == tags.unit[row]
        other_value = same_unit and word["value"] != values.raw_value[row]
        if other_value or actions.get(values.rule[row], "withdraw") != word["action"]:
            wrong.append(tags.id[row])
    return wrong
