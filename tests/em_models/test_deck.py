"""Users' decks against nec2c, closed forms, and the figures that the samples state."""

import numpy as np
import pytest

import copol
from copol.em_models.nec.deck.reading import read_deck
from copol.patterns.power import radiated_power
from tests.cli.running import copol as command
from tests.cli.running import write
from tests.em_models.decks import against_nec2c, own_weights, simulate

PAIR = "GW 1 9 0 -.24 .6 0 .24 .6 .001\nGW 2 9 .3 0 .4 .3 .1 .85 .001\n"
DRIVE = "EX 0 1 5 0 1 0\nEX 0 2 4 0 .3 -.8\n"
MONOPOLES = "GW 1 7 0 0 0 0 0 .24 .001\nGW 2 7 .3 0 0 .3 .1 .22 .001\nGE 1\n"
PARASITE = "GW 3 9 -.2 -.25 .6 -.2 .25 .6 .001\n"
DECKS = {
    "copies": "GW 1 5 .1 0 0 .2 .1 .3 .001\nGM 1 2 20 30 40 .1 .2 .3 0\n"
    "GW 7 5 -.3 0 0 -.3 0 .4 .001\nGM 2 0 10 0 50 0 0 -.1 3\nGE 0\nEX 0 2 3 0 1\nEX 0 9 2 0 0 1\n",
    "mirrors": "GW 1 5 .1 .15 .1 .3 .2 .4 .001\nGX 1 111\nGE 0\n"
    "EX 0 2 2 0 1\nEX 0 3 1 0 0 1\nEX 0 5 4 0 -1\nEX 0 8 3 0 1 1\n",
    "ring": "GW 1 5 2 0 0 3 1 4 .01\nGR 10 3\nGS 0 0 .1\nGE 0\nEX 0 11 2 0 1\nEX 0 0 13 0 0 1\n",
    "arc_and_taper": "GA 1 12 .2 20 250 .001\nGW 2 9 0 .3 -.2 .1 .3 .25 0\nGC 0 0 1.1 .001 .002\n"
    f"GE 0\n{DRIVE}",
    "helices": "GH 1 24 .2 .4 .1 .12 .07 .05 .001\nGM 0 0 0 0 0 .5 0 0 0\n"
    f"GH 2 24 .25 -.5 .1 0 .1 0 .001\nGE 0\n{DRIVE}",
    "loads": f"{PAIR}GE 0\nLD 0 1 2 3 10 2e-8 1e-11\nLD 1 2 7 0 300 1e-7 1e-12\nLD 4 1 5 5 20 -30\n"
    f"LD 2 2 0 0 30 1e-7 1e-9\nLD 3 0 8 9 900 1e-5 1e-11\nLD 5 0 0 0 1e6\n{DRIVE}",
    "lines": f"{PAIR}{PARASITE}GE 0\nLD 4 3 5 5 5 0\nTL 1 5 3 5 -200 0 0 0 .002 .001\n"
    f"TL 3 5 2 7 75 .31\n{DRIVE}",
    "network": f"{PAIR}{PARASITE}GE 0\nNT 2 4 3 5 .01 -.004 -.003 .01 .006 .002\n{DRIVE}",
    "thick": f"{PAIR.replace('.001', '.012')}GE 0\nEK\n{DRIVE}",
    "perfect_ground": f"{MONOPOLES}GN 1\n{DRIVE}",
    "reflecting_ground": f"{PAIR}GE 0\nGN 0 0 0 0 13 .5\n{DRIVE}",
    "sommerfeld_ground": f"{PAIR}GM 0 0 0 0 0 0 0 -.35\nGE -1\nGN 2 0 0 0 5 -2\n{DRIVE}",
    "sea": f"{PAIR}GE 0\nGN 0 0 0 0 80 50\n{DRIVE}",
}


def deck_file(folder, cards, name="array.nec"):
    return write(folder / name, f"CM A test\nCE\n{cards}FR 0 1 0 0 300\nEN\n")


@pytest.mark.parametrize("name", DECKS)
def test_the_decks_own_drive_gives_what_nec2c_gives(name, tmp_path):
    deck = deck_file(tmp_path, DECKS[name])
    array, warnings = simulate(deck)
    found = against_nec2c(array, deck, tmp_path)
    assert found.pattern < 5e-4
    assert found.impedance < 5e-4
    assert not [text for text in warnings if "rule of NEC" not in text]


@pytest.mark.parametrize("name", ["loads", "lines", "network"])
def test_losses_close_the_power_balance_and_equal_nec2cs(name, tmp_path):
    deck = deck_file(tmp_path, DECKS[name].replace("EX 0 2 4 0 .3 -.8\n", ""))
    array, _ = simulate(deck, z0=75)
    accepted, lost = 1 - abs(array.s.item()) ** 2, array.lost_power.item()
    assert lost / accepted == pytest.approx(against_nec2c(array, deck, tmp_path).loss, abs=2e-4)
    assert radiated_power(array).item() == pytest.approx(accepted - lost, rel=0.02)


@pytest.mark.parametrize("ground", ["GN 3 0 0 0 13 .05\n", "GN 1\nGD 0 0 0 0 13 .05 0 0\n"])
def test_mininec_ground_is_a_cliff_at_the_origin(ground, tmp_path):
    deck = deck_file(tmp_path, MONOPOLES + ground + DRIVE)
    array, warnings = simulate(deck)
    cliff = {"GN": ["GN 1", "GD 0 0 0 0 13 .05 0 0"], "GD": [], "RP": ["RP 3"]}
    found = against_nec2c(array, deck, tmp_path, cliff)
    assert max(found.pattern, found.impedance) < 5e-4
    assert not warnings


def test_a_half_wave_line_from_a_distant_stand_in_wire_changes_nothing(tmp_path):
    dipole = "GW 1 9 0 0 -.24 0 0 .24 .001\n"
    keys = {"frequency": "299.792458 MHz"}
    direct, _ = simulate(deck_file(tmp_path, f"{dipole}GE 0\nEX 0 1 5 0 1\n"), **keys)
    cards = "GW 2 1 100 100 100 100 100 100.005 1e-4\nGE 0\nLD 4 2 1 0 1e10\nTL 2 1 1 5 300 .5\n"
    remote, _ = simulate(deck_file(tmp_path, f"{dipole}{cards}EX 0 2 1 0 1\n"), **keys)
    assert remote.s.item() == pytest.approx(direct.s.item(), abs=1e-6)
    np.testing.assert_allclose(remote.position, 0, atol=1e-6)
    np.testing.assert_allclose(remote.e_theta, -direct.e_theta, atol=1e-4)


def test_one_run_for_each_port_is_the_same_array(tmp_path):
    together, _ = simulate(deck_file(tmp_path, f"{PAIR}GE 0\n{DRIVE}"))
    runs = "FR 0 1 0 0 300\n" + DRIVE.replace("\n", "\nXQ\n")
    apart, _ = simulate(deck_file(tmp_path, f"{PAIR}GE 0\n{runs}"))
    np.testing.assert_array_equal(apart.s, together.s)


def test_model_keys_replace_symbols_names_and_frequencies(tmp_path):
    cards = "SY d=.5, h=d/2\nGW 1 9 d 0 -h d 0 h 1mm\nGE 0\nEX 0 1 50% 0 1\nFR 1 2 0 0 200 1.25\n"
    deck = deck_file(tmp_path, cards)
    assert simulate(deck)[0].frequency.values.tolist() == [200e6, 250e6, 300e6]
    array, _ = simulate(deck, symbols={"D": 0.48}, ports="north", frequency="290 MHz")
    assert (array.port.item(), array.frequency.item()) == ("north", 290e6)
    np.testing.assert_allclose(array.position, [[0.48, 0, 0]], atol=1e-12)
    with pytest.raises(copol.InputError, match=r"symbols.dd: .* Did you mean 'd'"):
        simulate(deck, symbols={"dd": 1})
    with pytest.raises(copol.InputError, match="ports: 2 different names for the 1 sources"):
        simulate(deck, ports=["a", "b"])


def test_exported_cards_drive_the_deck_as_designed(tmp_path):
    deck, array = deck_file(tmp_path, DECKS["lines"]), tmp_path / "array.nc"
    assert command("simulate", deck, "-o", array).code == 0
    simulated = copol.open_array(array)
    design = copol.synthesize(simulated, {"beam": {"theta": 40, "phi": 20, "polarization": "phi"}})
    design.save(tmp_path / "design.nc")
    cards = tmp_path / "cards.nec"
    done = command("export", tmp_path / "design.nc", "--to", "nec", "--array", array, "-o", cards)
    assert done.code == 0, done.err
    driven = deck_file(tmp_path, DECKS["lines"].replace(DRIVE, cards.read_text()), "driven.nec")
    np.testing.assert_allclose(own_weights(simulated, driven), design.weights, rtol=1e-5)


RUNNING_SAMPLES = {
    "4X12_yagi_stack.NEC": {},
    "4square_expr.nec": {},
    "4square_units.NEC": {},
    "CircDip3.nec": {},
    "QFH1280.NEC": {},
    "helix_ground.nec": {},
    "qfh137.nec": {"frequency": "137.5 MHz"},
    "xnec2c_helix_screen.nec": {"frequency": "1296 MHz"},
}


@pytest.mark.parametrize("name", RUNNING_SAMPLES)
def test_samples_give_what_nec2c_gives(name, samples, tmp_path):
    deck = samples / "nec_deck" / name
    array, warnings = simulate(deck, **RUNNING_SAMPLES[name])
    found = against_nec2c(array, deck, tmp_path)
    assert max(found.pattern, found.impedance) < 5e-4
    assert any("ends on a real ground" in text for text in warnings) == ("square" in name)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("eznec_nec5_commas.nec", ":5: CM: this is a NEC-5 deck"),
        ("lwa1_xep_1.nec", ":1910: EX: type 1 is an incident plane wave"),
        ("necpp_plet_helix.nec", "has no source"),
    ],
)
def test_samples_without_ports_are_refused(name, reason, samples):
    with pytest.raises(copol.InputError, match=reason):
        copol.simulate(samples / "nec_deck" / name)


def test_symbols_and_current_sources_equal_4nec2s_own_expansion(samples):
    paths = [samples / "nec_deck" / name for name in ("QFH1280.NEC", "QFH1280_expanded.inp")]
    typed, expanded = (read_deck(path, {}, 1000) for path in paths)
    np.testing.assert_allclose(typed.structure.ends, expanded.structure.ends[:-2], atol=1e-8)
    arrays = [simulate(path)[0] for path in paths]
    np.testing.assert_allclose(arrays[0].s, arrays[1].s, atol=1e-5)
    np.testing.assert_allclose(*map(own_weights, arrays, paths), rtol=1e-5)


def test_the_yagi_stack_has_the_gain_that_its_comment_states(samples):
    deck = samples / "nec_deck" / "4X12_yagi_stack.NEC"
    array, _ = simulate(deck)
    weights = own_weights(array, deck)
    accepted = 1 - np.linalg.norm(array.s.values[0] @ weights) ** 2 / np.linalg.norm(weights) ** 2
    front, back = copol.far_field(array, weights, 90, [0, 180]).realized_gain_dbi.values
    assert front - 10 * np.log10(accepted) == pytest.approx(18.9, abs=0.1)
    assert front - back == pytest.approx(19.7, abs=0.1)
