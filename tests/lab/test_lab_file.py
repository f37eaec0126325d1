"""Reading lab files and command lines, good and bad."""

import pytest
from riplab_driver import way


@pytest.mark.parametrize("line, error", [
    ("lnk A B", "1: 'lnk' is not a statement; did you mean 'link'?"),
    ("protocl rip", "1: 'protocl' is not a statement; did you mean 'protocol'?"),
    ("protocol ripgn", "10: 'ripgn' is not a protocol; did you mean 'ripng'?"),
    ("link A", "7: a router is missing; write link A B"),
    ("link A A", "8: a router cannot be linked to itself"),
    ("link A *", "8: '*' cannot name a router"),
    ("A B 3", "5: '3' is not an option of a link; use cost, delay or loss"),
    ("link A B cots 3", "10: 'cots' is not an option of a link; did you mean 'cost'?"),
    ("link A B cost 0", "15: the cost cannot be '0'"),
    ("link A B cost 16", "15: a cost of 16 means unreachable; use 1 to 15, or raise infinity"),
    ("link A B loss 101", "15: the loss cannot be '101'"),
    ("link A B delay soon", "16: the delay cannot be 'soon'"),
    ("at 5 cut Pariss Rome", "10: there is no router 'Pariss'; did you mean 'Paris'?"),
    ("at 5 cut Paris Oslo", "16: no link joins 'Paris' and 'Oslo'; name a neighbour"),
    ("at 5 cutt Paris Rome", "6: 'cutt' is not an event; did you mean 'cut'?"),
    ("at soon cut Paris Rome", "4: the time cannot be 'soon'"),
    ("at 5 cost Paris Rome 60", "22: a cost of 60 means unreachable"),
    ("at 5 expect Paris Rome far", "24: the distance cannot be 'far'"),
    ("at 5 stop Paris Rome", "17: 'Rome' is one word too many; write at TIME stop A"),
    ("router * rip convergance fast", "14: 'convergance' is not a RIP statement; did you mean"),
    ("at 5 router Rome rip interface * key k", "18: "),
])
def test_a_mistake_gets_its_place_and_a_remedy(riplab, line, error):
    result = riplab.run(f"Paris Rome\nRome Oslo\n{line}\n")
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.startswith(f"test.lab:3:{error}") and result.stderr.count("\n") == 1


@pytest.mark.parametrize("lab, error", [
    ("# nothing\n", "there is no network"),
    (b"\x7fELF\0\0\0\0\1", "not a text file"),
    ("link Z\xfcrich Bern".encode("latin-1"), "save the file as UTF-8"),
    ("".join(f"r0 r{i}\n" for i in range(1, 2001)), "test.lab:2000:4: there are more routers"),
    ("lan " + " ".join(f"r{i}" for i in range(251)), "a LAN holds at most 250"),
], ids=["empty", "binary", "latin-1", "routers", "lan"])
def test_an_unusable_file_is_refused_once(riplab, lab, error):
    result = riplab.run(lab)
    assert result.returncode == 1 and error in result.stderr and result.stderr.count("\n") == 1


def test_two_thousand_routers_are_accepted(riplab):
    lab = "router * rip timers 1 2 1\n" + "".join(f"a{i} b{i}\n" for i in range(1000))
    tables = riplab.json(lab)["tables"]
    assert len(tables) == 2000 and tables["b999"] == {"a999": way(1, "a999")}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_order_case_and_the_editors_habits_make_no_difference(riplab, encoding):
    lab = "AT 5\tCost  A B 3 ! later\r\n\r\nLINK A B  # first".encode(encoding)
    assert riplab.json(lab)["tables"]["A"] == {"B": way(3, "B")}


def test_any_word_names_a_router(riplab):
    names = ["AT", "line", "東京", "Zürich", "New York", "a\\b", "cost", "x" * 100, "1"]
    words = [f'"{name}"' if " " in name else name for name in names]
    tables = riplab.json("".join(f"{a} {b}\n" for a, b in zip(words, words[1:])))["tables"]
    assert list(tables) == names and tables["AT"]["1"] == way(8, "line")


def test_a_name_cannot_steer_the_terminal(riplab):
    result = riplab.run("A \x1b[2J\nat 1 show *\nat 1 why A \x1b[2J\nat 2 expect A \x1b[2J 9")
    assert "\x1b" not in result.stdout + result.stderr and "\\x1b[2J" in result.stdout


def test_a_second_link_between_two_routers_is_kept_with_a_warning(riplab):
    lab = "A B cost 3\nB A cost 2"
    assert "warning: line 1 links these routers already" in riplab.run(lab).stderr
    assert riplab.json(lab)["tables"]["A"] == {"B": way(2, "B")}


@pytest.mark.parametrize("words, status, error", [
    ([], 2, "a command is missing"),
    (["rn", "x"], 2, "did you mean 'run'?"),
    (["run"], 2, "name one lab file"),
    (["run", "x", "--seed", "soon"], 2, "the seed cannot be 'soon'"),
    (["run", "x", "--shell"], 2, "--shell needs 'riplab live'"),
    (["live", "x", "--html", "y"], 2, "need 'riplab run'"),
    (["exec", "A"], 2, "riplab exec ROUTER COMMAND"),
    (["exec", "A", "true"], 1, "no lab is running here"),
    (["run", "absent.lab"], 1, "cannot read absent.lab"),
])
def test_wrong_usage_is_explained(riplab, words, status, error):
    result = riplab.call(*words)
    assert (result.returncode, result.stdout) == (status, "") and error in result.stderr
