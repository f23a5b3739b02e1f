import re
from pathlib import Path

import pytest

import bap

FILES = {
    "calls.csv": "Week 10\nNavio,Tamanho,ETB,,ATB,"
    "discharge,load,Prancha,Agente,Calado/Boca,Status\n"
    "Alder,600,2027-03-08,06:00,,700,500,2400,X,9/30,\n"
    "Birch,500,2027-03-09,08:00,,0,600,2400,Y,7/20,cancelled\n",
    "berths.csv": "berth,max_ship_length_m,Depth,Max draft\nEast,350,14,13\n",
    "tide.csv": "Units: feet\nYear,Month,Day,Time,Height,Time,Height\n"
    "2027,3,8,03:00,6,09:10,0\n2027,3,9,03:50,6,10:00,0\n",
    "windows.csv": "start,end\n2027-03-08 00:00,2027-03-12 00:00\n",
    "closures.csv": "quay,from,to,start,end\nEast,0,1,2027-03-11 00:00,2027-03-12 00:00\n",
    "register.csv": "name,loa,draft\nAlder,183,9\n",
}
FLAGS = ["--column", "length=Tamanho (ft)", "--channel-depth", 12, "--where", "Agente!=Z"]
FLAGS += [word for name in list(FILES)[1:] for word in (f"--{name[:-4]}", name)]


@pytest.fixture(autouse=True)
def files(folder):
    for name, text in FILES.items():
        Path(name).write_text(text, "utf-8")


def test_every_table_is_shown(cli):
    status, text = cli("inspect", "calls.csv", *FLAGS)
    assert status == 0
    for words in (
        r"length +'Tamanho' +feet +2 +152.4 to 182.88 m",
        r"moves +'discharge' and 'load' +2 +600 to 1,200",
        r"rate +'Prancha' +per day +2 +100 an hour",
        r"height +'Height' +feet \(the file says 'Units: feet'\) +4 +0 to 1.83 m",
        r"max_draft +'Max draft' +metres +1 +13 m",
        "Not used: 'Agente'",
        "row 4: Birch is cancelled",
    ):
        assert re.search(words, text), words


@pytest.mark.parametrize("name", FILES)
def test_a_file_alone_is_known_by_its_looks(cli, name):
    text = cli("inspect", name)[1]
    assert f"{name}: the {name[:-4]}," in text


def test_a_file_that_fails_hides_nothing(cli):
    status, text = cli("inspect", "calls.csv", "--tide", "tide.csv", "-o", "port.toml")
    assert status == 2 and "no column for the length" in text
    assert "600 to 1,200" in text and "tide.csv: the tide, 4 rows" in text
    assert "'Tamanho'" in Path("port.toml").read_text("utf-8")


def test_the_port_file_reads_the_same(cli):
    Path("saved").mkdir()
    assert cli("inspect", "calls.csv", *FLAGS, "-o", "saved/port.toml")[0] == 0
    options = {name[:-4]: name for name in list(FILES)[1:]}
    instance = bap.read(
        "calls.csv", columns={"length": "Tamanho (ft)"}, channel_depth=12, **options
    )
    assert bap.read("calls.csv", port="saved/port.toml") == instance
    status, text = cli("inspect", "--port", "saved/port.toml", "-o", "saved/port.toml")
    assert status == 2 and "exists already" in text


@pytest.mark.parametrize("name", ["week", "bulk", "container"])
def test_an_examples_files(cli, name):
    cli("example", name, "port")
    for words in (["port/calls.csv", "--port", "port/port.toml"], [f"port/{name}.xlsx"]):
        Path("again.toml").unlink(missing_ok=True)
        status, text = cli("inspect", *words, "-o", "again.toml")
        assert (status, "warning" in text) == (0, False)
        assert bap.read(words[0], port="again.toml") == bap.example(name)


def test_tables_within_a_port_file_are_copied(cli):
    Path("port.toml").write_text(
        "[[quay]]\nfrom = 0\nto = 400\n[[quay]]\nfrom = 400\nto = 500\ndepth = 9\n"
    )
    Path("plain.csv").write_text("eta,stay,loa,draft\n0,5,90,8")
    assert cli("inspect", "plain.csv", "--port", "port.toml", "-o", "new.toml")[0] == 0
    assert bap.read("plain.csv", port="new.toml") == bap.read("plain.csv", port="port.toml")
