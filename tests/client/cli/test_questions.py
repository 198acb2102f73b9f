"""The commands for groups, scores, explanations, data and saved answers."""

import json

from tests.graphs import clique


def test_groups_and_scores(things, command):
    things.built(clique(range(8)) | clique([20, 21, 22]) | {(0, 20), (0, 30)})
    assert command("groups", "things").stdout.splitlines() == [
        "group  kc  kf  vertices  arcs  members",
        "0      6   6   8         56    0, 1, 2, 3, 4, 5 and 2 more",
        "20     1   1   3         6     20, 21, 22",
    ]
    large = command("groups", "things", "--kc", 1, "--min-size", 4, "--format", "json").stdout
    assert [group["members"] for group in json.loads(large)] == [list(range(8))]
    assert len(command("groups", "things", "--limit", 1).stdout.splitlines()) == 2
    assert "no such group" in command("groups", "things", "--kf", 7).stderr
    scores = command("scores", "things", "--kf", 1, "--format", "csv").stdout.splitlines()
    assert [scores[0], *scores[-2:]] == ["vertex,kc_max,kf_max,kc,kf,group", "22,1,1,1,1,20", "30,0,0,0,0,"]
