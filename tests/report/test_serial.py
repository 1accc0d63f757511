import json
from dataclasses import replace

from sbmlsign.report import serial


def test_round_trip(table, validated, patterned, large):
    for one in (table, validated, patterned, large, replace(table, cells=())):
        assert json.loads(serial.to_json(one)) == serial.to_dict(one)
        assert serial.from_dict(serial.to_dict(one)) == one
